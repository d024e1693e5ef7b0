// Package check compares one published prediction with one measurement.
//
// A [Check] names the runs that it needs, and reads a measurement and a prediction from them. A
// [Sampler] makes those runs, each only once however many checks share it. The check's [Rule] names
// the criterion by which package claim then judges the signed error, and the result is an [Outcome].
//
// A run may be of steady traffic or a burst, in the engines or in the plain simulator. It may also be
// a test of recovery, a hitting time or an outage. A calculation is a check that needs no run.
package check
