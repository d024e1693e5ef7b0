//go:build unix

package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestAStudyThatCannotFitInMemoryIsRefusedInASentence(t *testing.T) {
	const network = "nodes = 5\nload = 0.1\ncutoff = 1\nwarmup = 0\nslots = 100\nreplications = 2\nq = { from = 0.01, to = 0.5, count = %d }\n"
	each := func(format string, count int) (tables string) {
		for i := range count {
			tables += fmt.Sprintf(format, i+1)
		}
		return tables
	}
	const claim = "[[claim]]\nformula = 'throughput < %d'\n"
	for _, c := range []struct {
		command, study, want string
		isSlow               bool
	}{
		{"sweep --dry-run", fmt.Sprintf(network, 2) + each("[[case]]\nbuffer = %d\n", 500), "500 cases need", false},
		{"verify --dry-run", fmt.Sprintf(network, 1000) + each(claim, 100), "100000 checks, one for each claim at each point, need", false},
		{"verify", fmt.Sprintf(network, 50) + each(claim, 100), "5000 checks, one for each claim at each point, need", false},
		{"sweep --status --out " + t.TempDir(), fmt.Sprintf(network, 200_000), "200000 points need", true},
	} {
		if c.isSlow && testing.Short() {
			continue
		}
		command := exec.CommandContext(t.Context(), "aloha", append(strings.Fields(c.command), studyFile(t, c.study))...)
		command.Env = append(command.Environ(), "GOMEMLIMIT=28MiB")
		printed, err := command.CombinedOutput()
		assert.Error(t, err, c.command)
		assert.Regexp(t, c.want+` about \d+ MiB of memory, and \d+ MiB is available$`, strings.Join(strings.Fields(string(printed)), " "))
	}
}
