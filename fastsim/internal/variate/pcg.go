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
)

// Stream is a sequence of random bits.
type Stream struct{ pcg rand.PCGSource }

// Rekey hashes its arguments into all 128 bits of state. Streams whose states
// share their low bits are correlated, which rules out Seed and jumping ahead.
func (s *Stream) Rekey(seed uint64, replication int, use Purpose) {
	var key [17]byte
	binary.BigEndian.PutUint64(key[0:], seed)
	binary.BigEndian.PutUint64(key[8:], uint64(replication))
	key[16] = byte(use)
	state := sha256.Sum256(key[:])
	_ = s.pcg.UnmarshalBinary(state[:16]) // fails only on fewer than 16 bytes
}

// Next returns 64 random bits.
func (s *Stream) Next() uint64 { return s.pcg.Uint64() }

func (s *Stream) fill(words *batch) {
	pcg := s.pcg
	for i := range words {
		words[i] = pcg.Uint64()
	}
	s.pcg = pcg
}
