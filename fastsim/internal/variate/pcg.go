package variate

import (
	"crypto/sha256"
	"encoding/binary"

	//nolint:staticcheck // It is deprecated, but its PCG defines every stored result. Only this file depends on it.
	"golang.org/x/exp/rand"
)

// Purpose keeps the random sequences of one replication apart, so that more draws for one purpose change no other's.
type Purpose byte

// These are the purposes. Their values are part of what a seed means.
const (
	ForArrivals Purpose = iota
	ForSenders
	ForRareDraws
	ForDelays
	ForWaits
	ForFirstWaits
	ForChannels
	ForStart
	ForOffsets
	ForJitter
	ForFading
	ForErrors
	ForDeployment
	ForCellChannels
)

// Stream is a sequence of random words.
type Stream struct{ pcg rand.PCGSource }

// initialState hashes its arguments, and the first 16 bytes of the result are a generator's whole state. PCG streams
// whose states share their low bits are correlated, which rules out the library's Seed and jumping ahead.
func initialState(seed uint64, replication int, purpose Purpose) [sha256.Size]byte {
	var key [17]byte
	binary.BigEndian.PutUint64(key[0:], seed)
	binary.BigEndian.PutUint64(key[8:], uint64(replication))
	key[16] = byte(purpose)
	return sha256.Sum256(key[:])
}

// Rekey starts the sequence that belongs to one purpose in one replication.
func (s *Stream) Rekey(seed uint64, replication int, purpose Purpose) {
	state := initialState(seed, replication, purpose)
	_ = s.pcg.UnmarshalBinary(state[:16]) // This fails only on fewer than 16 bytes.
}

// Next returns 64 random bits.
func (s *Stream) Next() uint64 { return s.pcg.Uint64() }

// bulkStream gives the same words as a Stream, a batch at a time. It holds the high and the low half of the state,
// which stay in registers for a batch, whereas the library's state goes through memory twice for each word.
type bulkStream [2]uint64

func (s *bulkStream) rekey(seed uint64, replication int, purpose Purpose) {
	state := initialState(seed, replication, purpose)
	s[0] = binary.BigEndian.Uint64(state[0:])
	s[1] = binary.BigEndian.Uint64(state[8:])
}

// ClassSeed returns the seed of one class of nodes, so that each class has random sequences of its own.
func ClassSeed(seed uint64, class int) uint64 {
	const step = 0x9e3779b97f4a7c15 // It is odd, and far from any step between seeds that a user would take.
	return seed + uint64(class)*step
}
