// Package compare answers how two settings of a network, called A and B, differ.
//
// [Run] simulates the two settings, and [FromStudy] reads them from the folder of a finished study.
// Both return the verdict on each setting, and each metric's difference B − A with a 95% confidence
// interval.
//
// The method is common random numbers: replication i of A and replication i of B share their random
// streams, so that much of their noise cancels in the difference. The standard error comes from a
// jackknife that leaves out one pair of replications at a time.
package compare
