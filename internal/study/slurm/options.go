package slurm

import (
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
)

var (
	reservedOption = regexp.MustCompile(`^(-a|-W|-D|--(array|wait|wrap|test-only|chdir)(=|$))`)
	// --quiet would keep sbatch from printing the job's id.
	quietOption  = regexp.MustCompile(`^(-Q|--qui(et?)?)$`)
	outputOption = regexp.MustCompile(`(?s)^(?:-o|--output(?:=|$))(.*)$`)
	// ignoredVariables would change what is submitted.
	ignoredVariables = []string{"SBATCH_ARRAY_INX", "SBATCH_ERROR", "SBATCH_WAIT"}
)

// CheckOptions refuses the sbatch options that would break a sweep.
func CheckOptions(options []string) error {
	for _, option := range options {
		if reservedOption.MatchString(option) {
			return &input.Error{
				Field: "slurm", Value: "with " + strconv.Quote(option), Reason: "the sweep sets this sbatch option itself",
				Allowed: "any but --array, --chdir, --test-only, --wait and --wrap; --tasks 100%10 runs 10 tasks at a time",
			}
		}
	}
	return nil
}

// ignored lists those of ignoredVariables that are set.
func ignored() []string {
	return slices.DeleteFunc(slices.Clone(ignoredVariables), func(name string) bool { return os.Getenv(name) == "" })
}

// withDefaults puts ours before the user's options, which then override them. Any option
// would override a variable, so one that the user has set gets no default.
func (j *Job) withDefaults(options []string) (all []string) {
	for _, setting := range [][2]string{
		{"SBATCH_JOB_NAME", "--job-name=aloha-sweep"}, {"SBATCH_OUTPUT", "--output=" + j.logPattern()}, {"SBATCH_OPEN_MODE", "--open-mode=append"},
	} {
		if variable, option := setting[0], setting[1]; os.Getenv(variable) == "" {
			all = append(all, option)
		}
	}
	return append(all, slices.DeleteFunc(slices.Clone(options), quietOption.MatchString)...)
}

// ownOutput returns the user's pattern for the logs, or "".
func ownOutput(options []string) string {
	pattern := os.Getenv("SBATCH_OUTPUT")
	for i, option := range options {
		if match := outputOption.FindStringSubmatch(option); match != nil {
			if pattern = match[1]; pattern == "" && i+1 < len(options) {
				pattern = options[i+1]
			}
		}
	}
	return pattern
}

// ReadTasks reads the most tasks, or a count such as 100%10, which as in sbatch also limits those that
// run at once. With no count before the %, the most stay as they are, and no point is split.
func (r *Request) ReadTasks(text string, most int) (err error) {
	count, atOnce, isThrottled := strings.Cut(text, "%")
	if isThrottled {
		if r.AtOnce, err = input.Count("tasks", atOnce, 1, most); err != nil {
			return &input.Error{Field: "tasks", Value: strconv.Quote(text), Reason: "has no count of tasks to run at once after its %", Allowed: "such as 100, 100%10 or %10"}
		}
	}
	if r.Split = count != "" || !isThrottled; r.Split {
		r.Tasks, err = input.Count("tasks", count, 1, most)
	}
	return err
}
