package terminal

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/internal/study/slurm"
	"github.com/alohabench/alohabench/internal/study/sweep"
)

func TestASweepSaysWhatIsMissingAndWhatSlurmIsDoing(t *testing.T) {
	result := sweep.Result{
		Points:              30,
		Replications:        4,
		MaxSlots:            1200,
		MissingPoints:       22,
		MissingReplications: 88,
		Unfinished:          slices.Repeat([]string{"n=5"}, 22),
		Job: &sweep.Job{
			ID:      "77",
			Tasks:   8,
			States:  slurm.States{"PENDING": 1, "CANCELLED": 7},
			Logs:    "logs",
			Reasons: []string{"Priority"},
		},
	}
	const size = "Points: 30. Replications of each: 4. Slots in all: up to 1.2e+03.\n"
	assert.Equal(t, size+`Points done: 8. Points missing: 22. Replications missing: 88.
Unfinished:
`+strings.Repeat("  n=5\n", 20)+`  and 2 more; --format json lists up to 10000
Slurm job 77 has 8 tasks, with logs in logs
  CANCELLED  7
  PENDING    1
Slurm's reason for the pending tasks: Priority.
Tasks ended badly: 7 in CANCELLED.
`, string(Text(result, WriteSweep, false)))

	result.Ran = 88
	result.Results = new("results.csv")
	assert.Equal(t, size+"Ran 88 replications, and wrote results.csv\n", string(Text(result, WriteSweep, false)))
}
