// Package bench holds the project's benchmarks. It exports nothing.
//
//	go test -bench . ./bench
//
// Each simulation starts afresh and runs a fixed number of slots, and reports
// ns/slot. Names have the form Simulate/workload=geo-50/engine=fastsim, so that
// benchstat can slice them, as in "benchstat -col /engine". With -short the
// runs are a tenth as long. docs/performance.md
// has the current figures, and cmd/benchdiff compares two revisions.
package bench
