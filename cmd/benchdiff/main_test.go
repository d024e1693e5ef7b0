package main

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const toyBenchmark = `package bench

import "testing"

var sink []byte

func BenchmarkToy(b *testing.B) {
	for b.Loop() {
		sink = nil
	}
}
`

// git runs git in a repository, and returns its output.
func git(t *testing.T, repository string, args ...string) string {
	t.Helper()
	identity := []string{"-c", "user.name=test", "-c", "user.email=test@example.invalid"}
	output, err := execute(t.Context(), repository, "git", append(identity, args...)...)
	require.NoError(t, err)
	return string(output)
}

// newRegressedRepository returns a git repository whose benchmark allocates in the working tree, and not at HEAD.
func newRegressedRepository(t *testing.T) string {
	t.Helper()
	repository := t.TempDir()
	write := func(name, text string) {
		require.NoError(t, os.WriteFile(filepath.Join(repository, name), []byte(text), 0o600))
	}
	// The project's module files provide the benchstat tool.
	for _, name := range []string{"go.mod", "go.sum"} {
		text, err := os.ReadFile(filepath.Join("../..", name))
		require.NoError(t, err)
		write(name, string(text))
	}
	require.NoError(t, os.Mkdir(filepath.Join(repository, "bench"), 0o700))
	write("bench/toy_test.go", toyBenchmark)
	git(t, repository, "init", "-q")
	git(t, repository, "add", ".")
	git(t, repository, "commit", "-qm", "Start")
	write("bench/toy_test.go", strings.Replace(toyBenchmark, "nil", "make([]byte, 99)", 1))
	return repository
}

func TestANewAllocationFailsAndTheCheckoutIsUntouched(t *testing.T) {
	if testing.Short() {
		t.Skip("builds three programs")
	}
	repository := newRegressedRepository(t)
	changesBefore := git(t, repository, "status", "--porcelain")
	t.Chdir(repository)

	var stdout, stderr bytes.Buffer
	status := run(t.Context(), []string{"-bench", "Toy", "-runs", "10"}, &stdout, &stderr)
	assert.Equal(t, 1, status, stderr.String())
	assert.Contains(t, stdout.String(), "ALLOCATES MORE (1, up from 0)")
	assert.Contains(t, stdout.String(), "vs base", "benchstat's table")
	assert.Equal(t, changesBefore, git(t, repository, "status", "--porcelain"))

	status = run(t.Context(), []string{"no-such-branch"}, &stdout, &stderr)
	assert.Equal(t, 2, status)
	assert.Contains(t, stderr.String(), `revision "no-such-branch" is not a commit`)
}

func TestMistakesOnTheCommandLineExitWithStatus2(t *testing.T) {
	for _, args := range [][]string{{"-runs", "9"}, {"-threshold", "5"}, {"a", "b"}, {"-nonsense"}} {
		assert.Equal(t, 2, run(t.Context(), args, io.Discard, io.Discard), args)
	}
}

func TestEveryReleasedFlagIsStillThere(t *testing.T) {
	got, err := parseOptions([]string{"-bench", "Nodes", "-runs", "12", "-threshold", "1/4", "main"}, io.Discard)
	require.NoError(t, err)
	assert.Equal(t, options{revision: "main", pattern: "Nodes", runs: 12, threshold: 0.25}, got)
}
