package continuous

import "github.com/alohabench/alohabench/fastsim/internal/variate"

// heap is a binary heap with the least key first. It is written out here so that its methods can be inlined.
type heap[Value any] []entry[Value]

type entry[Value any] struct {
	key   int64
	value Value
}

// leastKey returns the least key, or never if the heap is empty.
func (h heap[Value]) leastKey() int64 {
	if len(h) == 0 {
		return never
	}
	return h[0].key
}

func (h *heap[Value]) push(key int64, value Value) {
	*h = append(*h, entry[Value]{})
	entries, at := *h, len(*h)-1
	for ; at > 0 && entries[(at-1)/2].key > key; at = (at - 1) / 2 {
		entries[at] = entries[(at-1)/2]
	}
	entries[at] = entry[Value]{key: key, value: value}
}

// pop removes the entry with the least key, and returns its value.
func (h *heap[Value]) pop() Value {
	entries := *h
	first, last := entries[0].value, entries[len(entries)-1]
	*h = entries[:len(entries)-1]
	if len(entries) > 1 {
		h.replaceLeast(last.key, last.value)
	}
	return first
}

// replaceLeast is a pop and then a push, in one pass down the heap.
func (h heap[Value]) replaceLeast(key int64, value Value) {
	at := 0
	for child := 1; child < len(h); child = 2*at + 1 {
		if child+1 < len(h) {
			child += variate.OneIf(h[child+1].key < h[child].key) // No processor could predict a branch on this.
		}
		if h[child].key >= key {
			break
		}
		h[at] = h[child]
		at = child
	}
	h[at].key, h[at].value = key, value
}
