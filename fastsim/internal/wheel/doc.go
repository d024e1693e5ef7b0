// Package wheel is the event queue of the engines: a timing wheel that hands back packets in the slots for which they
// were scheduled.
//
// The cost of an operation does not depend on how many packets are waiting, and grows only with the logarithm of how
// far ahead a packet is due. The method is a hierarchical timing wheel (Varghese and Lauck, 1987), whose upper levels
// are the buckets of a radix heap.
package wheel
