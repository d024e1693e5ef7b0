package wheel

const (
	blockSize = 64  // packets in a block
	slabSize  = 128 // blocks that are allocated at once
)

// block is one link of a list of packets.
type block struct {
	next    *block
	packets [blockSize]Packet
}

// list holds packets in a chain of blocks. Only the first block may be partly filled.
type list struct {
	first *block
	size  uint // in packets
}

// pool holds the blocks that are in no list, so that a run allocates nothing once it has reached its usual size.
type pool struct{ spare *block }

// prepend returns an empty block that links to next.
//
//go:noinline
func (p *pool) prepend(next *block) *block {
	if p.spare == nil {
		slab := new([slabSize]block)
		for i := range slab {
			slab[i].next = p.spare
			p.spare = &slab[i]
		}
	}
	added := p.spare
	p.spare = added.next
	added.next = next
	return added
}

// drain passes the size packets of a chain to take, a block at a time, and then returns each block to the pool.
func (p *pool) drain(first *block, size uint, take func([]Packet)) {
	for size > 0 {
		filled := (size-1)%blockSize + 1
		next := first.next
		take(first.packets[:filled])
		first.next = p.spare
		p.spare = first
		first = next
		size -= filled
	}
}

// visit passes the size packets of a chain to see, a block at a time, and leaves the chain as it is.
func visit(first *block, size uint, see func([]Packet)) {
	for ; size > 0; first = first.next {
		filled := (size-1)%blockSize + 1
		see(first.packets[:filled])
		size -= filled
	}
}
