// Package pool shares numbered tasks among a fixed number of workers. Each worker reuses one object that is costly to
// make, such as a simulated network, and takes the next task from a shared counter whenever it is free.
package pool
