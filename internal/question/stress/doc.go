// Package stress checks that the simulator stays right, fast and within its memory on a large network.
//
// [Run] takes a number of nodes, and runs a network of that size through four regimes: working,
// collapsed, recovering from a backlog, and with unlimited exponential backoff. In each it checks that
// packets are conserved, and compares one metric with an exact formula or with the refined model. It
// returns those comparisons, the speed of each run, and the peak memory.
package stress
