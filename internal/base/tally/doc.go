// Package tally declares what a simulation counts. The engines fill these types in, package fastsim makes them public,
// and the statistics read them. A [Tally] counts a span of slots, and [Counts] is all that one replication records.
package tally
