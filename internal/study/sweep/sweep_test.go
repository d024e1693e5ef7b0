package sweep

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/study"
)

// finish runs a study to its results, with a step between the survey and the rest.
func finish(t *testing.T, out string, replications int, afterSurvey func(*Missing)) string {
	t.Helper()
	loaded, err := study.Parse("study.toml", fmt.Appendf(nil, "nodes = 5\nload = 0.2\nq = [0.1, 0.2, 0.3]\ncutoff = 1\nslots = 2000\nreplications = %d", replications))
	require.NoError(t, err)
	s, err := Open(t.Context(), loaded, out)
	require.NoError(t, err)
	unlock, err := s.Folder.Lock()
	require.NoError(t, err)
	s.Table, err = NewTable(s)
	require.NoError(t, err)
	missing, err := s.Survey(t.Context())
	require.NoError(t, err)
	afterSurvey(&missing)
	require.NoError(t, s.Run(t.Context(), missing, 2, nil))
	_, err = s.Table.Write(t.Context())
	require.NoError(t, errors.Join(err, s.Table.Close(), unlock()))
	results, err := os.ReadFile(s.Folder.Results())
	require.NoError(t, err)
	return string(results)
}

func TestNoFileIsReadAfterTheSurvey(t *testing.T) {
	out, nothing := t.TempDir(), func(*Missing) {}
	spoilFiles := func(*Missing) {
		files, err := filepath.Glob(filepath.Join(out, "points", "*", "*.json"))
		require.NoError(t, err)
		require.Len(t, files, 3)
		for _, file := range files {
			require.NoError(t, os.WriteFile(file, []byte(`{"format_version":99,"engine_version":99}`), 0o600))
		}
	}
	finish(t, out, 2, nothing)
	want := finish(t, t.TempDir(), 4, nothing)
	assert.Equal(t, want, finish(t, out, 4, spoilFiles), "when extending")
	assert.Equal(t, want, finish(t, out, 4, spoilFiles), "when tabulating")
}

func TestWorkThatWasNotKeptIsReadAgain(t *testing.T) {
	out, nothing := t.TempDir(), func(*Missing) {}
	finish(t, out, 2, nothing)
	assert.Equal(t, finish(t, t.TempDir(), 4, nothing), finish(t, out, 4, func(m *Missing) { m.begun[1] = nil }))
}
