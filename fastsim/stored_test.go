package fastsim_test

import (
	"encoding/json"
	"flag"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
)

// The plain simulator visits every node in every slot, so it takes a minute over the longest of the fixed runs. Its
// means for those runs are stored in testdata/plain, like the other reference results. With -full it is run afresh.

var renew = flag.Bool("renew", false, "run the plain simulator on the long fixed runs, and store its means")

// compareWithStoredPlain is compareWithPlain for a run whose means in the plain simulator are stored under a name.
func compareWithStoredPlain(t *testing.T, name string, config fastsim.Config, replications int, halfWidth float64) {
	t.Helper()
	want := plainMeans(t, name, config, replications)
	got := samplesOf(config, runEngine(t, config, replications)).means()
	require.Len(t, want, len(got), "the statistics have changed; use -renew")
	compareMeans(t, config, got, want, halfWidth)
}

func plainMeans(t *testing.T, name string, config fastsim.Config, replications int) means {
	t.Helper()
	path := filepath.Join("testdata", "plain", name+".json")
	if !*full && !*renew {
		text, err := os.ReadFile(path)
		require.NoError(t, err)
		var stored means
		require.NoError(t, json.Unmarshal(text, &stored))
		return stored
	}

	fresh := samplesOf(config, runPlain(t, config, replications)).means()
	if *renew {
		require.False(t, testing.Short(), "-short has too few replications to store")
		text, err := json.Marshal(fresh)
		require.NoError(t, err)
		require.NoError(t, os.WriteFile(path, append(text, '\n'), 0o600))
	}
	return fresh
}
