package wheel

const (
	blockSize = 64
	slabSize  = 128 // blocks are allocated this many at once
)

type block struct {
	next    *block
	packets [blockSize]Packet
}

// list is some packets, in blocks of which only the first may have room.
type list struct {
	first *block
	size  uint
}

// pool holds the blocks that no list has.
type pool struct{ spare *block }

// before returns an empty block that leads to another.
//
//go:noinline
func (p *pool) before(next *block) *block {
	if p.spare == nil {
		slab := new([slabSize]block)
		for i := range slab {
			slab[i].next, p.spare = p.spare, &slab[i]
		}
	}
	added := p.spare
	p.spare, added.next = added.next, next
	return added
}

// drain hands over some packets a block at a time, and frees each block after that.
func (p *pool) drain(first *block, size uint, take func([]Packet)) {
	for size > 0 {
		taken, next := (size-1)%blockSize+1, first.next
		take(first.packets[:taken])
		first.next, p.spare = p.spare, first
		first, size = next, size-taken
	}
}

// visit is drain for packets that stay.
func visit(first *block, size uint, take func([]Packet)) {
	for ; size > 0; first = first.next {
		taken := (size-1)%blockSize + 1
		take(first.packets[:taken])
		size -= taken
	}
}
