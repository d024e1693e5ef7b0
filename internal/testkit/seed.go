package testkit

import (
	"flag"
	"testing"
)

// RunSeeded is a TestMain that fixes the seed of rapid's property tests, which
// is otherwise random. -rapid.seed on the command line still overrides it.
func RunSeeded(m *testing.M) {
	for name, value := range map[string]string{"rapid.seed": "1", "rapid.nofailfile": "true"} {
		if err := flag.Set(name, value); err != nil {
			panic(err)
		}
	}
	m.Run()
}
