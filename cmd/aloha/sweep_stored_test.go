package main

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study/sweep"
)

const (
	twoPoints = "nodes = 5\nload = 0.2\nq = [0.1, 0.2]\ncutoff = 1\nwarmup = 100\nslots = 2000\nreplications = 4\n"
	aClaim    = "[[claim]]\nformula = 'throughput < 1'\n"
)

// strayInto replaces a folder's file for a point with another study's, and returns its path.
func strayInto(t *testing.T, out, otherStudy string, index int) string {
	t.Helper()
	other := t.TempDir()
	sweepInto(t, other, otherStudy)
	return write(t, pointFiles(t, out)[index], read(t, pointFiles(t, other)[index]))
}

func TestAnotherStudysFileIsNamedAndNeverUsed(t *testing.T) {
	for _, other := range []string{twoPoints + "seed = 2", twoPoints + "delays = true", strings.Replace(twoPoints, "2000", "3000", 1)} {
		for index := range 2 {
			out, study := t.TempDir(), studyFile(t, twoPoints+aClaim)
			_, want := sweepInto(t, out, twoPoints)
			stray := strayInto(t, out, other, index)
			contents := contentsOfPoints(t, out)
			for _, line := range []string{"sweep", "sweep --status", "verify"} {
				said := refusal(t, line, study, "--out", out)
				assert.Contains(t, said, stray, line)
				assert.Contains(t, said, "another study", line)
			}
			assert.Contains(t, refusal(t, "compare --where q=0.1 --versus q=0.2", out), stray)
			assert.Equal(t, contents, contentsOfPoints(t, out))
			assert.Equal(t, want, read(t, out, "results.csv"))

			require.NoError(t, os.Remove(stray))
			_, got := sweepInto(t, out, twoPoints)
			assert.Equal(t, want, got)
		}
	}
}

func TestEveryStrayIsNamedAtOnceAndNoneSpeaksForTheFolder(t *testing.T) {
	text, out := strings.Replace(twoPoints, "[0.1, 0.2]", "[0.1, 0.2, 0.3, 0.4, 0.5]", 1), t.TempDir()
	sweepInto(t, out, text)
	strays := []string{strayInto(t, out, text+"seed = 2", 0), strayInto(t, out, text+"seed = 2", 3)}
	assert.Contains(t, refusal(t, "sweep", studyFile(t, text), "--out", out), strings.Join(strays, " "))

	elsewhere := strings.Replace(twoPoints, "nodes = 5", "nodes = 6", 1)
	assert.Contains(t, refusal(t, "sweep", studyFile(t, elsewhere+"seed = 2"), "--out", out), "seed is 1 there and 2 here")
	ran, _ := sweepInto(t, out, elsewhere)
	assert.Equal(t, int64(2*4), ran)
}

func TestBothFilesOfAComparisonMustBeThoseOfTheTable(t *testing.T) {
	out := t.TempDir()
	sweepInto(t, out, twoPoints)
	strayInto(t, out, twoPoints+"seed = 2", 0)
	strayInto(t, out, twoPoints+"seed = 2", 1)
	assert.Contains(t, refusal(t, "compare --where q=0.1 --versus q=0.2", out), "seed is 2 there and 1 in the table")
}

func TestTheSweepSaysWhenAFormatOnePointsMeansHaveChanged(t *testing.T) {
	const (
		text    = "nodes = 50\nload = 0.3\nq = [0.02, 0.08]\ncutoff = 1\nwarmup = 0\nslots = 1e4\nestimator = 'plain'\n"
		changed = "1 of 2 points are split and were stored in format 1"
	)
	out, study := t.TempDir(), studyFile(t, text)
	warnings := func() string {
		return strings.Join(decode[sweep.Result](t, "sweep", study, "--out", out).Warnings, " ")
	}
	assert.NotContains(t, warnings(), "format 1")
	require.Equal(t, "split", rowsOf(t, read(t, filepath.Join(out, "results.csv")))[1]["state"])
	for _, file := range pointFiles(t, out) {
		write(t, file, regexp.MustCompile(`"format_version":\d+`).ReplaceAllString(read(t, file), `"format_version":1`))
	}
	assert.Contains(t, warnings(), changed)
}
