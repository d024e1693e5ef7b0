package continuous

import (
	"math/bits"

	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
)

// maxRingWalk is the most packets of one bucket that a new packet is compared with.
const maxRingWalk = 4

// ring is a calendar queue (Brown, 1988) that covers a limited time from the present on. It divides that time into
// buckets that are so narrow that most are empty, and keeps each as a sorted list. Adding or taking a packet then costs
// the same however many others are waiting. The ring refuses a packet for which that would not hold.
//
// A ring must be given a shape before it is used.
type ring struct {
	widthBits uint     // a bucket covers 2^widthBits ticks
	occupied  []uint64 // a bit for each bucket that is not empty
	heads     []int32  // by bucket: the index of its first link, if it is occupied; their number is a power of two
	links     []link
	free      int32 // the first link in the list of unused ones, or noLink
	packets   int
	leastKey  int64 // the tick at which the first packet is due, or never
}

// link is a packet in the list of one bucket.
type link struct {
	key    int64
	packet wheel.Packet
	next   int32
}

const noLink = -1

// reshape empties the ring, and gives it a number of buckets. That number must be 0, or a power of two from 64 on.
func (r *ring) reshape(buckets int, widthBits uint) {
	if buckets > cap(r.heads) {
		r.heads = make([]int32, buckets)
		r.occupied = make([]uint64, buckets/64)
	}
	r.heads = r.heads[:buckets]
	r.occupied = r.occupied[:buckets/64]
	clear(r.occupied)
	r.widthBits = widthBits
	r.links = r.links[:0]
	r.free = noLink
	r.packets = 0
	r.leastKey = never
}

// widthsBefore returns how many whole widths of a bucket come before a tick. The remainder spares the compiler's test
// for a shift that is too long.
func (r *ring) widthsBefore(tick int64) int64 { return tick >> (r.widthBits % 64) }

// bucketOf returns the bucket that covers a tick.
func (r *ring) bucketOf(tick int64) uint { return uint(r.widthsBefore(tick)) & uint(len(r.heads)-1) }

// tryPush adds a packet that is due at the tick key, unless the ring refuses it. The ring covers the time from the tick
// from on. That tick must never fall from one call to the next, or pass a packet that is in the ring.
func (r *ring) tryPush(key int64, packet wheel.Packet, from int64) (pushed bool) {
	if uint64(r.widthsBefore(key)-r.widthsBefore(from)) >= uint64(len(r.heads)) {
		return false
	}
	bucket := r.bucketOf(key)
	before, after := int32(noLink), int32(noLink)
	if r.occupied[bucket/64]&(1<<(bucket%64)) != 0 {
		// The packet goes before those with the same key, so that a crowd at one tick needs no walk.
		after = r.heads[bucket]
		for walked := 0; after != noLink && r.links[after].key < key; walked++ {
			if walked == maxRingWalk {
				return false
			}
			before = after
			after = r.links[after].next
		}
	}

	added := r.free
	if added != noLink {
		r.free = r.links[added].next
	} else {
		added = int32(len(r.links))
		r.links = append(r.links, link{})
	}
	r.links[added] = link{key: key, packet: packet, next: after}
	if before == noLink {
		r.heads[bucket] = added
	} else {
		r.links[before].next = added
	}
	r.occupied[bucket/64] |= 1 << (bucket % 64)
	r.leastKey = min(r.leastKey, key)
	r.packets++
	return true
}

// pop removes the packet that is due first. The ring must not be empty.
func (r *ring) pop() wheel.Packet {
	bucket := r.bucketOf(r.leastKey)
	index := r.heads[bucket]
	taken := &r.links[index]
	r.heads[bucket] = taken.next
	isEmptied := uint64(variate.OneIf(taken.next == noLink))
	r.occupied[bucket/64] &^= isEmptied << (bucket % 64)
	taken.next = r.free
	r.free = index
	r.packets--
	r.leastKey = never
	if r.packets > 0 {
		r.leastKey = r.links[r.heads[r.nextOccupied(bucket)]].key
	}
	return taken.packet
}

// nextOccupied returns the first occupied bucket, going round the ring from a given one. The ring must not be empty.
func (r *ring) nextOccupied(bucket uint) uint {
	word := bucket / 64
	occupied := r.occupied[word] >> (bucket % 64) << (bucket % 64)
	for occupied == 0 {
		word = (word + 1) & uint(len(r.occupied)-1)
		occupied = r.occupied[word]
	}
	// This is bits.TrailingZeros64(occupied), whose instruction is slow on AMD's processors.
	return 64*word + uint(bits.OnesCount64(^occupied&(occupied-1)))
}

// each calls see for every packet, with the tick at which it is due.
func (r *ring) each(see func(key int64, packet wheel.Packet)) {
	for word, occupied := range r.occupied {
		for ; occupied != 0; occupied &= occupied - 1 {
			for at := r.heads[64*word+bits.TrailingZeros64(occupied)]; at != noLink; at = r.links[at].next {
				see(r.links[at].key, r.links[at].packet)
			}
		}
	}
}
