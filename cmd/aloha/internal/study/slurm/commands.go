package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/input"
)

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, name string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, name, args...)
	// Variables such as SBATCH_ACCOUNT are the user's business. These others
	// would hide our tasks from us, or change what is submitted.
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=", "SBATCH_ERROR="},
			func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	var complaint bytes.Buffer
	command.Stderr = &complaint
	output, err := command.Output()
	if ctx.Err() != nil {
		return "", ctx.Err()
	}
	if err != nil {
		return "", fmt.Errorf("Slurm's %s failed: %w\n%s", name, err, bytes.TrimSpace(complaint.Bytes())) //nolint:staticcheck // Slurm is a name.
	}
	return string(output), nil
}

var reservedOption = regexp.MustCompile(`^(-a|-W|-D|--(array|wait|wrap|test-only|chdir)(=|$))`)

// CheckOptions refuses the sbatch options that would break a sweep.
func CheckOptions(options []string) error {
	for _, option := range options {
		if reservedOption.MatchString(option) {
			return &input.Error{
				Field: "slurm", Value: "with " + strconv.Quote(option), Reason: "the sweep sets this sbatch option itself",
				Allowed: "any but --array, --chdir, --test-only, --wait and --wrap",
			}
		}
	}
	return nil
}

var arraySetting = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*(\d+)`)

// maxArraySize asks the cluster, and falls back on Slurm's default.
func maxArraySize(ctx context.Context) int {
	config, _ := call(ctx, "scontrol", "show", "config") // some sites withhold it
	if match := arraySetting.FindStringSubmatch(config); match != nil {
		if size, err := strconv.Atoi(match[1]); err == nil && size > 0 {
			return size
		}
	}
	return 1001
}

// States counts a job's tasks by Slurm's name for their state.
type States map[string]int

var endStates = []string{"BOOT_FAIL", "CANCELLED", "COMPLETED", "DEADLINE", "FAILED", "NODE_FAIL", "OUT_OF_MEMORY", "PREEMPTED", "REVOKED", "TIMEOUT"}

// Active counts the tasks that are running or may yet run.
func (s States) Active() (tasks int) {
	for state, count := range s {
		if !slices.Contains(endStates, state) {
			tasks += count
		}
	}
	return tasks
}

// parseQueue reads lines of "state|working folder". Slurm reuses job ids, so the
// folder must be ours too.
func parseQueue(output, folder string) States {
	states := States{}
	firstLine, _, _ := strings.Cut(folder, "\n")
	for line := range strings.Lines(output) {
		if state, dir, _ := strings.Cut(strings.TrimSuffix(line, "\n"), "|"); dir == firstLine {
			states[state]++
		}
	}
	return states
}
