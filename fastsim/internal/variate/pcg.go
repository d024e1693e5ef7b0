// Package variate supplies the engine's random words and variates, with the same
// bits on every processor.
package variate

import (
	"crypto/sha256"
	"encoding/binary"
	"math/bits"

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

// The halves of the multiplier and the increment of O'Neill's 128-bit generator.
const (
	multiplierHigh, multiplierLow = 0x2360ed051fc65da4, 0x4385df649fccf645
	incrementHigh, incrementLow   = 0x5851f42d4c957f2d, 0x14057b7ef767814f
)

func (s *bulkStream) rekey(seed uint64, replication int, use Purpose) {
	state := stateOf(seed, replication, use)
	s[0], s[1] = binary.BigEndian.Uint64(state[0:]), binary.BigEndian.Uint64(state[8:])
}

// fillGo defines the words that the kernel must match.
func (s *bulkStream) fillGo(words *batch) {
	high, low := s[0], s[1]
	for i := range words {
		over, product := bits.Mul64(low, multiplierLow)
		over += low * multiplierHigh
		var carry uint64
		low, carry = bits.Add64(product, incrementLow, 0)
		over, _ = bits.Add64(over, incrementHigh, carry)
		high = high*multiplierLow + over
		words[i] = bits.RotateLeft64(high^low, -int(high>>58))
	}
	s[0], s[1] = high, low
}
