package plain

import (
	"encoding/binary"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// stream is the one sequence of random numbers that a replication draws from.
type stream struct {
	*rand.Rand
	source *rand.PCG // the generator behind Rand
}

// newStream seeds a generator through ChaCha8, so that neighbouring seeds and replications give unrelated streams.
func newStream(seed uint64, replication int) stream {
	var key [32]byte
	binary.LittleEndian.PutUint64(key[0:], seed)
	binary.LittleEndian.PutUint64(key[8:], uint64(replication))
	seeds := rand.NewChaCha8(key)
	source := rand.NewPCG(seeds.Uint64(), seeds.Uint64())
	return stream{Rand: rand.New(source), source: source}
}

// toss returns true with the given probability. It compares 53 random bits, which a float64 holds exactly.
func (s stream) toss(probability float64) bool {
	return float64(int64(s.source.Uint64()>>11)) < probability*(1<<53)
}

// strictlyInside draws a number that is uniform between 0 and 1, and is neither of them.
func (s stream) strictlyInside() float64 {
	return (float64(int64(s.source.Uint64()>>12)) + 0.5) / (1 << 52)
}

// beta draws from the beta distribution with shape parameters a and b.
func (s stream) beta(a, b float64) float64 {
	return distuv.Beta{Alpha: a, Beta: b, Src: s.source}.Rand()
}
