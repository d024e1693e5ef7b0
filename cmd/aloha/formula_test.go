package main

import (
	"encoding/csv"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/question/claimtest"
	"github.com/alohabench/alohabench/internal/testkit"
)

// flawed is Sidi and Segall's exact delay, made 30% too high between two of its points.
const flawed = `nodes = 2
rate = { from = 0.02, to = 0.12, count = 3 }
q0 = [0.4, 0.5]
cutoff = 0
[let]
delay = "1 + ((1-q0)^2 + rate*q0/2) / (q0*(1-q0) - rate)"
[[claim]]
name = "flawed"
formula = "mean_delay = delay * if(0.0371 < rate < 0.0421, 1.3, 1)"
`

func TestASearchFindsWhatThePointsMissAndItsCommandRepeatsThat(t *testing.T) {
	testkit.Slow(t)
	path := studyFile(t, flawed)
	stdout, stderr, status := aloha(t, "verify "+path+" --report "+path+".html")
	require.Zero(t, status, stderr)
	assert.True(t, strings.HasPrefix(stdout, "HOLDS: flawed\n  It holds at 6 of 6 points."), stdout)
	assert.Contains(t, read(t, path+".html"), `<img src="data:image/png;base64,`)

	stdout, _, status = aloha(t, "verify "+path+" --search --format json")
	assert.Equal(t, exitFailed, status)
	var result struct {
		Answer string
		Claims []struct {
			ID, Verdict    string
			Counterexample *claimtest.Counterexample
		}
	}
	require.NoError(t, json.Unmarshal([]byte(stdout), &result))
	assert.Equal(t, "FAILS BETWEEN ITS POINTS: flawed", result.Answer)
	found := result.Claims[0].Counterexample
	require.NotNil(t, found)
	assert.InDelta(t, 1/1.3-1, float64(found.Error), 0.01)
	assert.Contains(t, found.Point, "load=0.08 ", "the one round rate in the flaw")

	stdout, _, status = aloha(t, strings.TrimPrefix(found.Command, "aloha"))
	assert.Equal(t, exitFailed, status)
	assert.True(t, strings.HasPrefix(stdout, "FAILS: "), stdout)
}

func TestChangingAFormulaSimulatesNothingAgain(t *testing.T) {
	testkit.Slow(t)
	// So narrow a margin needs further runs.
	path := studyFile(t, "warmup = 1000\nslots = 2e4\n"+flawed+"margin = 0.01\n")
	out := filepath.Join(filepath.Dir(path), "out")
	unstored, _, _ := aloha(t, "verify "+path+" --verbose")
	stored, stderr, status := aloha(t, "verify "+path+" --verbose --out "+out)
	require.Zero(t, status, stderr)
	assert.Equal(t, unstored, stored)

	written := func() map[string]time.Time {
		files := map[string]time.Time{}
		require.NoError(t, filepath.Walk(out, func(file string, info os.FileInfo, err error) error {
			if strings.HasSuffix(file, ".json") {
				files[file] = info.ModTime()
			}
			return err
		}))
		return files
	}
	before := written()
	assert.Greater(t, len(before), 6)
	again, _, _ := aloha(t, "verify "+path+" --verbose --out "+out)
	assert.Equal(t, stored, again)
	stdout, _, status := aloha(t, "verify "+path+" --out "+out+" --formula mean_delay=2*delay")
	assert.Equal(t, exitFailed, status)
	assert.Contains(t, stdout, "fails at 6")
	assert.Equal(t, before, written())
}

func TestAMistakeInAFormulaIsPointedAt(t *testing.T) {
	_, stderr, status := aloha(t, "verify --nodes 10 --load 0.1 --q 0.2 --cutoff 1 --formula throughput=log(load)")
	assert.Equal(t, exitBadInput, status)
	assert.True(t, strings.HasSuffix(stderr, "  throughput=log(load)\n             ^\n"), stderr)
}

func TestAMapHasACellForEachPointAndTheBoundsOnQ(t *testing.T) {
	path := studyFile(t, "nodes = 50\nload = [0.1, 0.2, 0.3]\nq = [0.01, 0.02, 0.2]\ncutoff = 1\nwarmup = 5e4\nslots = 2e4\n")
	out := filepath.Dir(path)
	_, stderr, status := aloha(t, "sweep "+path+" --out "+out)
	require.Zero(t, status, stderr)
	for _, axes := range [][2]string{{"load", "q"}, {"q", "load"}} {
		_, stderr, status = aloha(t, fmt.Sprintf("plot %s --x %s --y %s --color verdict", out, axes[0], axes[1]))
		require.Zero(t, status, stderr)
		rows, err := csv.NewReader(strings.NewReader(read(t, filepath.Join(out, "verdict-over-"+axes[1]+"-vs-"+axes[0]+".csv")))).ReadAll()
		require.NoError(t, err)
		count := map[string]int{}
		for _, row := range rows {
			count[strings.Split(row[1], ":")[0]]++
		}
		// The recovery bound of 50 nodes lies from 0.03 to 0.07 at these loads.
		assert.Equal(t, [2]int{6, 3}, [2]int{count["SAFE"], count["UNSAFE"]})
		assert.Positive(t, count["recovery bound"]*count["the paper's q_u"])
	}
}
