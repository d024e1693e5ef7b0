package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	twoPoints = "nodes = 5\nload = 0.2\nq = [0.1, 0.2]\ncutoff = 1\nwarmup = 100\nslots = 2000\nreplications = 4\n"
	aClaim    = "[[claim]]\nformula = 'throughput < 1'\n"
)

// strayInto replaces a folder's file for one point with that of another study, and returns its path.
func strayInto(t *testing.T, out, otherStudy string, index int) string {
	t.Helper()
	other := t.TempDir()
	sweepInto(t, other, otherStudy)
	return write(t, pointFiles(t, out)[index], read(t, pointFiles(t, other)[index]))
}

func TestDamageIsReportedAndRecomputed(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	_, want := sweepInto(t, out, smallStudy)
	files := pointFiles(t, out)
	write(t, files[0], "")
	write(t, files[1], read(t, files[1])[:200])
	write(t, files[2], strings.Replace(read(t, files[2]), "[[250,", "[[251,", 1))
	write(t, files[3], read(t, files[4]))

	stdout, stderr, status := aloha(t, "sweep", studyFile(t, smallStudy), "--out", out)
	require.Zero(t, status, stderr)
	assert.Equal(t, 4, strings.Count(oneLine(stderr), "is damaged"), stderr)
	assert.Contains(t, stdout, "Ran 32 replications")
	assert.Equal(t, want, read(t, out, "results.csv"))
}

func TestOtherResultsAreNeverMixedInOrOverwritten(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	_, table := sweepInto(t, out, smallStudy)
	assertKeptOut := func(text, reason string) {
		assert.Contains(t, refusal(t, "sweep", studyFile(t, text), "--out", out), reason)
		assert.Equal(t, table, read(t, out, "results.csv"))
	}
	assertKeptOut(smallStudy+"seed = 2", "seed is 1 there and 2 here")
	assertKeptOut(strings.Replace(smallStudy, "[5, 20]", "7", 1)+"seed = 2", "seed is 1 there and 2 here")
	assertKeptOut(strings.Replace(smallStudy, "2000", "3000", 1), "slots is 2000 there and 3000 here")

	last := pointFiles(t, out)[7]
	write(t, last, strings.Replace(read(t, last), `"format_version":`, `"format_version":9`, 1))
	assertKeptOut(smallStudy, "the format version is 9")
	require.NoError(t, os.RemoveAll(filepath.Join(out, "points")))
	assertKeptOut(smallStudy, "no stored counts")
}

func TestAnotherStudysFileIsNamedAndNeverUsed(t *testing.T) {
	t.Parallel()
	file := studyFile(t, twoPoints+aClaim)
	longer := strings.Replace(twoPoints, "2000", "3000", 1)
	for _, other := range []string{twoPoints + "seed = 2", twoPoints + "delays = true", longer} {
		for index := range 2 {
			out := t.TempDir()
			_, want := sweepInto(t, out, twoPoints)
			stray := strayInto(t, out, other, index)
			contents := contentsOfPoints(t, out)
			for _, line := range []string{"sweep", "sweep --status", "verify"} {
				reason := refusal(t, line, file, "--out", out)
				assert.Contains(t, reason, stray, line)
				assert.Contains(t, reason, "another study", line)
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

func TestBothFilesOfAComparisonMustBeThoseOfTheTable(t *testing.T) {
	t.Parallel()
	out := t.TempDir()
	sweepInto(t, out, twoPoints)
	strayInto(t, out, twoPoints+"seed = 2", 0)
	strayInto(t, out, twoPoints+"seed = 2", 1)
	assert.Contains(t, refusal(t, "compare --where q=0.1 --versus q=0.2", out), "seed is 2 there and 1 in the table")
}
