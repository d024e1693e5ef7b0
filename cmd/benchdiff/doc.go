// Command benchdiff compares the benchmarks of the working tree with those of a git revision.
//
//	go run ./cmd/benchdiff [flags] [REVISION]
//
// REVISION is HEAD by default. It is built in a temporary folder, so the checkout and its index are never touched.
//
// Each benchmark is run many times, on one version straight after the other. The ratio within such a pair cancels
// the drift in a shared machine's speed. The command prints benchstat's table, and then the median ratio of each
// benchmark with a distribution-free confidence interval.
//
// The exit status is 1 if a benchmark is significantly slower or allocates more, or if a step fails. It is 2 for a
// mistake on the command line, and 130 after an interrupt.
package main
