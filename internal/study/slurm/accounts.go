package slurm

import (
	"context"
	"slices"
	"strconv"
	"strings"
)

// accounted returns how the tasks of a forgotten job ended, where the site keeps accounts.
func (j *Job) accounted(ctx context.Context) map[string]string {
	args := []string{"--noheader", "--allocations", "--parsable2", "--jobs=" + j.ID, "--format=JobID,State,WorkDir"}
	// Tasks that never started share a row, unless sacct has --array, as 22.05 does not.
	output, err := j.call(ctx, "sacct", append(args, "--array")...)
	if err != nil {
		output, _ = j.call(ctx, "sacct", args...)
	}
	tasks := map[string]string{}
	for line := range strings.Lines(output) {
		fields := strings.SplitN(strings.TrimSuffix(line, "\n"), "|", 3)
		if len(fields) < 3 || fields[2] != j.Dir {
			continue
		}
		// A state may go on, as in "CANCELLED by 1000".
		if state, _, _ := strings.Cut(fields[1], " "); slices.Contains(endStates, state) {
			for _, index := range j.indices(fields[0]) {
				tasks[strconv.Itoa(index)] = state
			}
		}
	}
	return tasks
}

// indices lists the tasks of an id such as 77_3 or 77_[0,4-9%2].
func (j *Job) indices(id string) (all []int) {
	_, list, _ := strings.Cut(id, "_")
	list, _, _ = strings.Cut(strings.Trim(list, "[]"), "%")
	for item := range strings.SplitSeq(list, ",") {
		ends := strings.Split(item, "-")
		first, err := strconv.Atoi(ends[0])
		last, _ := strconv.Atoi(ends[len(ends)-1])
		for index := first; err == nil && index <= min(last, j.Tasks-1); index++ {
			all = append(all, index)
		}
	}
	return all
}
