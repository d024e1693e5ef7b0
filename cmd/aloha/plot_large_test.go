//go:build linux

package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/internal/testkit"
)

// largeTable repeats a real row with 30,000 values of q.
func largeTable(t *testing.T) string {
	t.Helper()
	_, table := sweepInto(t, t.TempDir(), "nodes = 20\nload = 0.1\nq = 0.0625\ncutoff = 1\nwarmup = 1e3\nslots = 1e4")
	header, row, _ := strings.Cut(table, "\n")
	var text strings.Builder
	text.WriteString(header + "\n")
	for i := range 30000 {
		text.WriteString(strings.Replace(row, ",0.0625,", fmt.Sprintf(",0.%06d,", 10000+i), 1))
	}
	return write(t, filepath.Join(t.TempDir(), "results.csv"), text.String())
}

func TestALargeTableFitsOrIsRefusedInASentence(t *testing.T) {
	testkit.Slow(t)
	line := "plot --x q --y throughput " + largeTable(t)
	output, status := capped(t, line)
	assert.Zero(t, status, output)

	output, status = capped(t, line+" --size 40x40in")
	assert.Equal(t, exitFailed, status, output)
	assert.Contains(t, output, "the PNG of this figure needs about")

	t.Setenv("GOMEMLIMIT", "30MiB")
	output, status = capped(t, line)
	assert.Equal(t, exitFailed, status, output)
	assert.Contains(t, output, "does not fit in the memory that is left")
}

func TestAnInterruptedPlotDoesNotWaitForItsWork(t *testing.T) {
	t.Parallel()
	// A pipe that stays open is work that never ends.
	folder := t.TempDir()
	pipe := filepath.Join(folder, "results.csv")
	require.NoError(t, syscall.Mkfifo(pipe, 0o666))
	ctx, interrupt := context.WithCancel(t.Context())
	status := make(chan int)
	go func() {
		status <- run(ctx, []string{"plot", pipe, "--x", "q", "--y", "throughput"}, io.Discard, io.Discard)
	}()

	writer, err := os.OpenFile(pipe, os.O_WRONLY, 0) // waits for the reader
	require.NoError(t, err)
	interrupt()
	assert.Equal(t, exitInterrupted, <-status)
	require.NoError(t, writer.Close())
	left, err := os.ReadDir(folder)
	require.NoError(t, err)
	assert.Len(t, left, 1, "nothing but the pipe")
}
