package fastsim

import (
	"crypto/sha256"
	"encoding/binary"

	"golang.org/x/exp/rand" //nolint:staticcheck // Deprecated, but its PCG defines every stored result; only this file depends on it.
)

// purpose keeps the streams of one replication apart.
type purpose byte

const (
	forArrivals purpose = iota
	forSenders
	forRareDraws
	forDelays
	forWaits
)

// stream is a sequence of random bits.
type stream struct{ pcg rand.PCGSource }

// rekey hashes its arguments into all 128 bits of state. Streams whose states
// share their low bits are correlated, which rules out Seed and jumping ahead.
func (s *stream) rekey(seed uint64, replication int, use purpose) {
	var key [17]byte
	binary.BigEndian.PutUint64(key[0:], seed)
	binary.BigEndian.PutUint64(key[8:], uint64(replication))
	key[16] = byte(use)
	state := sha256.Sum256(key[:])
	_ = s.pcg.UnmarshalBinary(state[:16]) // fails only on fewer than 16 bytes
}

func (s *stream) next() uint64 { return s.pcg.Uint64() }

func (s *stream) fill(words *batch) {
	pcg := s.pcg
	for i := range words {
		words[i] = pcg.Uint64()
	}
	s.pcg = pcg
}
