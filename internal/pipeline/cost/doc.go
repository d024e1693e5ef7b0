// Package cost is the one model of what a simulation costs.
//
// The unit of work is an event: an arrival or an attempt that an engine has to handle, which
// takes some 20 ns. A round of a protocol that the receiver steers counts as one too.
// Every budget and every choice between two runs goes by this count, and never
// by a clock, so that a seed gives the same answer on every machine.
//
// A [Model] prices a run that has been made, from its counts, and forecasts the price of a slot
// before any run, from the parameters of the network.
package cost
