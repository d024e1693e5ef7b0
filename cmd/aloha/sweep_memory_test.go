//go:build unix

package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// numberedTables repeats a TOML table, with the numbers from 1 in place of its %d.
func numberedTables(format string, count int) string {
	var tables strings.Builder
	for i := range count {
		fmt.Fprintf(&tables, format, i+1)
	}
	return tables.String()
}

func TestAStudyThatCannotFitInMemoryIsRefusedInASentence(t *testing.T) {
	t.Parallel()
	withPoints := func(count int) string {
		return "nodes = 5\nload = 0.1\ncutoff = 1\nwarmup = 0\nslots = 100\nreplications = 2\n" +
			fmt.Sprintf("q = { from = 0.01, to = 0.5, count = %d }\n", count)
	}
	cases := numberedTables("[[case]]\nbuffer = %d\n", 500)
	claims := numberedTables("[[claim]]\nformula = 'throughput < %d'\n", 100)
	status := "sweep --status --out " + t.TempDir()
	const checks = " checks, one for each claim at each point, need"
	for _, c := range []struct {
		command, study, want string
		isSlow               bool
	}{
		{command: "sweep --dry-run", study: withPoints(2) + cases, want: "500 cases need"},
		{command: "verify --dry-run", study: withPoints(1000) + claims, want: "100000" + checks},
		{command: "verify", study: withPoints(50) + claims, want: "5000" + checks},
		{command: status, study: withPoints(200_000), want: "200000 points need", isSlow: true},
	} {
		if c.isSlow && testing.Short() {
			continue
		}
		args := append(strings.Fields(c.command), studyFile(t, c.study))
		command := exec.CommandContext(t.Context(), "aloha", args...)
		command.Env = append(command.Environ(), "GOMEMLIMIT=28MiB")
		printed, err := command.CombinedOutput()
		assert.Error(t, err, c.command)
		assert.Regexp(t, c.want+` about \d+ MiB of memory, and \d+ MiB is available$`, oneLine(string(printed)))
	}
}
