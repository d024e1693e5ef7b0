package slurm

import (
	"context"
	"strconv"
	"strings"
)

// readAccounts returns how each task of a job ended, by its index, once squeue has forgotten the job.
// It is empty where a site keeps no accounts.
func (j *Job) readAccounts(ctx context.Context) map[string]string {
	args := []string{"--noheader", "--allocations", "--parsable2", "--jobs=" + j.ID, "--format=JobID,State,WorkDir"}
	// Tasks that never started share a row, unless sacct is given --array, which Slurm 22.05 lacks.
	output, err := j.run(ctx, "sacct", append(args, "--array")...)
	if err != nil {
		output, _ = j.run(ctx, "sacct", args...)
	}
	stateByTask := map[string]string{}
	for line := range strings.Lines(output) {
		id, rest, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "|")
		description, workDir, _ := strings.Cut(rest, "|")
		state, _, _ := strings.Cut(description, " ") // as in "CANCELLED by 1000"
		if workDir != j.Dir || !hasEnded(state) {
			continue
		}
		for _, index := range j.taskIndices(id) {
			stateByTask[strconv.Itoa(index)] = state
		}
	}
	return stateByTask
}

// taskIndices lists the tasks of an id such as 77_3 or 77_[0,4-9%2].
func (j *Job) taskIndices(id string) []int {
	_, list, _ := strings.Cut(id, "_")
	list, _, _ = strings.Cut(strings.Trim(list, "[]"), "%")
	var indices []int
	for item := range strings.SplitSeq(list, ",") {
		ends := strings.Split(item, "-")
		first, err := strconv.Atoi(ends[0])
		if err != nil {
			continue
		}
		last, _ := strconv.Atoi(ends[len(ends)-1])
		for index := first; index <= min(last, j.Tasks-1); index++ {
			indices = append(indices, index)
		}
	}
	return indices
}
