// Package variate supplies the engines' random numbers, with the same bits on every processor.
//
// The generator is O'Neill's 128-bit PCG. Each sequence is keyed by a hash of the seed, the replication and a
// [Purpose]. A [Stream] draws one word at a time, for variates that are needed rarely. [Words] and [Gaps] draw a batch
// at a time, for uniform and geometric variates in hot loops. On amd64 the batches come from assembly kernels, each of
// which has a portable twin that gives the same bits.
//
// Logarithms and exponentials come from package portable, because those of package math differ in the last bit between
// processors. For the same reason, a product that is followed by a sum is written float64(a*b): the conversion stops
// the compiler from fusing the two operations.
package variate
