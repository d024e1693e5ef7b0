package main

import (
	"math"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/simulate"
	"github.com/alohabench/alohabench/internal/question/tune"
	"github.com/alohabench/alohabench/internal/testkit"
)

// TestMain also puts this program on the PATH, as aloha.
func TestMain(m *testing.M) { testscript.Main(m, map[string]func(){"aloha": main}) }

func TestScripts(t *testing.T) { testscript.Run(t, testscript.Params{Dir: "testdata/script"}) }

func TestBadInputExitsWithTwoAndSaysWhy(t *testing.T) {
	t.Parallel()
	const qOutOfRange = "--q 1.5: out of range (allowed: between 0 and 1, exclusive)"
	const loadOutOfRange = "--load 51: out of range (allowed: from 0 to the number of nodes, 50)"
	for line, want := range map[string]string{
		"simulate" + point + "--q 1.5":                        qOutOfRange,
		"simulate" + point + "--nodes 1,000":                  `--nodes "1,000": a comma is ambiguous`,
		"simulate" + point + "--load 51":                      loadOutOfRange,
		"simulate" + point + "--cutoff 0":                     "--cutoff 0: out of range",
		"simulate" + point + "--q0 0":                         "--q0 0: out of range",
		"simulate" + point + "--slots 0":                      `--slots "0": out of range`,
		"simulate" + point + "--start full":                   `--start "full": not a known start`,
		"simulate" + point + "--start backlog:9 --buffer 2":   "does not fit a buffer of 2",
		"simulate" + point + "--format xml":                   `--format "xml"`,
		"collapse" + point + "--cutoff inf":                   "--cutoff inf: one node can then hold any backlog",
		"collapse" + point + "--buffer 2 --level 101":         "--level 101: cannot be reached",
		"collapse" + point + "--load 0 --level 1":             "ends every slot empty",
		"collapse" + point + "--level 0":                      `--level "0": out of range`,
		"collapse" + point + "--budget 2h":                    "a duration needs --slot-time",
		"collapse" + point + "--slot-time 5":                  "not a number with a unit",
		"collapse" + point + "--slot-time 5m":                 "m is ambiguous",
		"tune --nodes 50 --load 0.3 --lifetime 10y":           "a duration needs --slot-time",
		"tune --nodes 50 --load 0.3 --lifetime 0":             `--lifetime "0": out of range`,
		"simulate --node 50":                                  "did you mean --nodes?",
		"simulate" + point + "--q 1/n":                        "only a study file takes formulas",
		"burst --nodes 9 --q 0.1 --cutoff 1 --shape beta:3,4": "--shape needs --over",
		"compare --preset lte --nodes 9 --versus nodes=10":    "burst = true in a study",
		"plot testdata/v1/study.toml --x q --y throughput":    "is a study file",
		"simulate --nodes 50":                                 "missing --load, --q, --cutoff",
		"simulate --nods 50":                                  "unknown flag: --nods",
		"help nonsense":                                       "unknown command",
		"help simulate nonsense":                              "no help on",
		"simulate --nodes 5 --load 0.1 --q0 0.5 --cutoff 1":   "missing --q",
		"verify --report /proc/r.html":                        "cannot be written",
		"verify --report main.go/r.html":                      "cannot be written",
		"completion foo":                                      "unknown command",
		"verify --list --claim series":                        "--list tests nothing",
		"sweep a.toml --out main.go":                          "no folder of that name",
		"simulat":                                             "Did you mean",
		"verify --q 0.1":                                      "missing --nodes",
		"verify --claim upper-bund":                           "the nearest is upper-bound",
		"verify --margin 5":                                   "--margin 5: out of range",
		"verify --report no/such/folder/r.html":               "--report",
		"tune --nodes 50 --load 0":                            "--load 0",
		"stress --nodes 3":                                    "--nodes 3",
		"sweep missing.toml --out x":                          "missing.toml: ",
		"sweep a.toml":                                        "missing --out",
		"sweep a.toml --out x --slurm -- --array=1-3":         "the sweep sets this sbatch option itself",
		"figures --out x --only fig99":                        `--only "fig99"`,
		"plot nowhere --x q --y throughput --where q":         `--where "q": not a condition`,
		"plot nowhere --x q --y throughput --x-scale e":       `--x-scale "e": not a known scale`,
		"compare" + point:                                     "missing --versus",
		"compare" + point + "--versus q=0.02":                 "changes nothing",
		"compare" + point + "--versus q=2":                    "in B, after --versus: q 2: out of range",
		"compare" + point + "--versus seed=2":                 "not a new value for a parameter",
		"burst" + point:                                       "--load",
		"burst --preset lte --nodes 9 --buffer 2":             "--buffer",
		"burst --preset lte --nodes 9 --shape bell":           `--shape "bell": not a known shape`,
		"burst --preset lte --nodes 9 --shape beta:0,1":       `--shape "beta:0,1": out of range`,
		"burst --preset lte --nodes 9 --barring 0.5":          "--barring-time",
		"burst --preset lte --nodes 9 --timeline t.gif":       "its ending names no format",
		"simulate --preset lte --nodes 9 --load 0.1":          "describes a burst",
		"plot nowhere --x q --y throughput":                   "does not exist",
	} {
		stdout, stderr, status := aloha(t, line)
		assert.Equal(t, exitBadInput, status, line)
		assert.Contains(t, strings.ReplaceAll(stderr, "\n", " "), want, line)
		fitsThePage(t, line, stderr, 6)
		assert.Empty(t, stdout, line)
	}
}

func TestWorkersDoNotChangeTheOutput(t *testing.T) {
	t.Parallel()
	want, _, _ := aloha(t, "simulate"+point+"--slots 2e4 --delays --format json --workers 1")
	require.Contains(t, want, "delay_p99")
	for _, workers := range []string{"2", "7"} {
		got, _, _ := aloha(t, "simulate"+point+"--slots 2e4 --delays --format json --workers "+workers)
		assert.Equal(t, want, got)
	}
}

func TestAutomaticLengthsAtOneHundredThousandNodes(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	result := decode[simulate.Result](t, "simulate --nodes 1e5 --load 0.3 --q 1e-5 --cutoff 1")
	assert.Equal(t, new(true), result.Stationary)
	assert.Less(t, math.Abs(float64(result.Metrics[measure.MeanDelay].Mean)/97_700-1), 0.01)
	assert.Positive(t, result.Config.Settings.MiniatureWarmup, "the warm-up had a head start")
}

func TestTuneStaysBelowTheRecoveryBound(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	result := decodeShared[tune.Result](t, "tune --nodes 50 --load 0.3 --cutoff 1")
	assert.True(t, result.Q > 0.025 && result.Q < 0.0304, result.Q)
	assert.Equal(t, new(true), result.Recovers)
}
