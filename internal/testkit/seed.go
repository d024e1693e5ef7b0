package testkit

import (
	"flag"
	"testing"
)

// RunSeeded runs a package's tests from its TestMain, with a fixed seed for the property tests of pgregory.net/rapid,
// whose seed is otherwise random. The flag -rapid.seed on the command line still overrides the seed.
func RunSeeded(m *testing.M) {
	mustSetFlag("rapid.seed", "1")
	mustSetFlag("rapid.nofailfile", "true") // The seed repeats a failure, so no file needs to record it.
	m.Run()
}

func mustSetFlag(name, value string) {
	if err := flag.Set(name, value); err != nil {
		panic(err)
	}
}
