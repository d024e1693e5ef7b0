package slurm

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestATaskKeepsToItsOwnCores(t *testing.T) {
	for variables, want := range map[[2]string]int{{"", ""}: 1, {"4", ""}: 4, {"", "8"}: 8, {"4", "8"}: 4, {"16", "1"}: 1} {
		t.Setenv("SLURM_CPUS_PER_TASK", variables[0])
		t.Setenv("SLURM_CPUS_ON_NODE", variables[1])
		assert.Equal(t, want, TaskCores(), variables)
	}
}
