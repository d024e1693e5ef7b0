package continuous

import "math/bits"

// senderFilter tells which nodes may be sending, in so little memory that it stays in the nearest cache. Nodes whose
// indexes have the same low bits share an entry, which is the tick at which the last of their attempts ends. So the
// filter may take an idle node for a sender, but never a sender for an idle node. Its length is a power of two.
type senderFilter []int64

// newSenderFilter returns an empty filter for a mean number of attempts in progress. A false alarm is as likely as
// that number is large, and costs a visit to each of those attempts, so the filter grows with the square.
func newSenderFilter(nodes int, inProgress float64) senderFilter {
	const leastEntries, entriesPerVisit = 2048, 16
	entries := min(float64(nodes), max(leastEntries, entriesPerVisit*inProgress*inProgress))
	return make(senderFilter, 1<<bits.Len(uint(entries)-1))
}

// add records an attempt of the node with an index. No attempt that is in the filter may end later.
func (f senderFilter) add(index uint32, end int64) { f[int(index)&(len(f)-1)] = end }

// mayBeSending returns false only if the node with an index has no attempt that ends after a tick.
func (f senderFilter) mayBeSending(index uint32, tick int64) bool {
	return f[int(index)&(len(f)-1)] > tick
}
