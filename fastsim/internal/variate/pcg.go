// Package variate supplies the engine's random words and variates, with the same
// bits on every processor.
package variate

import (
	"crypto/sha256"
	"encoding/binary"

	"golang.org/x/exp/rand" //nolint:staticcheck // Deprecated, but its PCG defines every stored result; only this file depends on it.
)

// Purpose keeps the streams of one replication apart.
type Purpose byte

// The purposes.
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
)

// Stream is a sequence of random bits.
type Stream struct{ pcg rand.PCGSource }

// stateOf hashes its arguments into all 128 bits of state. Streams whose states
// share their low bits are correlated, which rules out Seed and jumping ahead.
func stateOf(seed uint64, replication int, use Purpose) [sha256.Size]byte {
	var key [17]byte
	binary.BigEndian.PutUint64(key[0:], seed)
	binary.BigEndian.PutUint64(key[8:], uint64(replication))
	key[16] = byte(use)
	return sha256.Sum256(key[:])
}

// Rekey starts the sequence that belongs to one use in one replication.
func (s *Stream) Rekey(seed uint64, replication int, use Purpose) {
	state := stateOf(seed, replication, use)
	_ = s.pcg.UnmarshalBinary(state[:16]) // fails only on fewer than 16 bytes
}

// Next returns 64 random bits.
func (s *Stream) Next() uint64 { return s.pcg.Uint64() }

// bulkStream gives a Stream's words a batch at a time. Its state stays in registers,
// where the library's goes through memory twice for each word.
type bulkStream [2]uint64 // the high half, and the low

func (s *bulkStream) rekey(seed uint64, replication int, use Purpose) {
	state := stateOf(seed, replication, use)
	s[0], s[1] = binary.BigEndian.Uint64(state[0:]), binary.BigEndian.Uint64(state[8:])
}

// ClassSeed gives each class random streams of its own. The step is odd, and far from any that a user would take.
func ClassSeed(seed uint64, class int) uint64 { return seed + uint64(class)*0x9e3779b97f4a7c15 }
