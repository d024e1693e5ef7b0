//go:build linux

package main

import (
	"os/exec"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/testkit"
)

// capped runs a command in 2 GiB of address space.
func capped(t *testing.T, line string) (output string, status int) {
	t.Helper()
	command := exec.CommandContext(t.Context(), "sh", "-c", "ulimit -v 2097152; exec aloha "+line)
	// Each thread takes address space, and so would the 64 MiB that the C library reserves for each, by chance.
	command.Env = append(command.Environ(), "GOMAXPROCS=2", "MALLOC_ARENA_MAX=1")
	printed, _ := command.CombinedOutput()
	require.NotContains(t, string(printed), "goroutine", line)
	return oneLine(string(printed)), command.ProcessState.ExitCode()
}

func TestWorkFitsItsMemoryOrIsRefusedInASentence(t *testing.T) {
	t.Parallel()
	testkit.Slow(t)
	for _, line := range []string{
		"simulate --nodes 5 --load 0.2 --q 0.3 --cutoff 1 --warmup 0 --slots 40 --replications 1e6",
		"simulate --nodes 5 --load 0.2 --q 0.99999 --cutoff inf --warmup 0 --slots 1e3",
	} {
		output, status := capped(t, line)
		assert.Zero(t, status, output)
	}
	for _, line := range []string{
		"simulate --nodes 1000 --load 1000 --q 0.001 --cutoff 1 --buffer 1e6 --delays",
		"simulate --nodes 1e8 --load 0.3 --q 1e-8 --cutoff 1 --delays",
		"burst --nodes 1e8 --q 1e-8 --cutoff 1",
	} {
		output, status := capped(t, line)
		assert.Equal(t, exitFailed, status, output)
		assert.Contains(t, output, "memory", line)
	}
}
