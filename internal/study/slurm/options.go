package slurm

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
)

// DefaultTasks is the most tasks in an array, unless the user gives a number.
const DefaultTasks = 100

// Options say how work is to be submitted.
type Options struct {
	Tasks  int      // the most tasks in the array; zero means DefaultTasks
	AtOnce int      // the most tasks that may run at a time; zero means any number
	Split  bool     // tasks may share a point, if there are more tasks than points
	Sbatch []string // the user's own options for sbatch
}

var (
	// reservedOption matches the options of sbatch that would break a sweep.
	reservedOption = regexp.MustCompile(`^(-a|-W|-D|--(array|wait|wrap|test-only|chdir)(=|$))`)
	// quietOption would keep sbatch from printing the job's id, and is dropped.
	quietOption = regexp.MustCompile(`^(-Q|--qui(et?)?)$`)
	// outputOption captures the pattern for the logs, unless that is the next argument.
	outputOption = regexp.MustCompile(`(?s)^(?:-o|--output(?:=|$))(.*)$`)
	// ignoredVariables would change what is submitted, and are kept from sbatch.
	ignoredVariables = []string{"SBATCH_ARRAY_INX", "SBATCH_ERROR", "SBATCH_WAIT"}
)

// Validate refuses the options of sbatch that would break a sweep.
func (o Options) Validate() error {
	at := slices.IndexFunc(o.Sbatch, reservedOption.MatchString)
	if at < 0 {
		return nil
	}
	return &input.Error{
		Field:   "slurm",
		Value:   "with " + strconv.Quote(o.Sbatch[at]),
		Reason:  "the sweep sets this sbatch option itself",
		Allowed: "any but --array, --chdir, --test-only, --wait and --wrap; --tasks 100%10 runs 10 tasks at a time",
	}
}

// ReadTasks reads the text of --tasks. As in sbatch, 100%10 means 100 tasks, of which 10 run at once.
// A user who gives a number of tasks lets them share points; one who gives only %10 does not.
func (o *Options) ReadTasks(text string, maxTasks int) (err error) {
	tasks, atOnce, isThrottled := strings.Cut(text, "%")
	if isThrottled {
		o.AtOnce, err = input.Count("tasks", atOnce, 1, maxTasks)
		if err != nil {
			return &input.Error{
				Field:   "tasks",
				Value:   strconv.Quote(text),
				Reason:  "has no count of tasks to run at once after its %",
				Allowed: "such as 100, 100%10 or %10",
			}
		}
		if tasks == "" {
			return nil
		}
	}
	o.Split = true
	o.Tasks, err = input.Count("tasks", tasks, 1, maxTasks)
	return err
}

// logPattern returns the user's own pattern for the names of the logs, or "".
func (o Options) logPattern() string {
	pattern := os.Getenv("SBATCH_OUTPUT")
	for i, option := range o.Sbatch {
		match := outputOption.FindStringSubmatch(option)
		if match == nil {
			continue
		}
		pattern = match[1]
		if pattern == "" && i+1 < len(o.Sbatch) {
			pattern = o.Sbatch[i+1]
		}
	}
	return pattern
}

// sbatchArgs returns the arguments that submit a job. A later option overrides an earlier one, so our
// defaults come first, then the user's options, and last the options that a sweep depends on.
func (o Options) sbatchArgs(job *Job) []string {
	var args []string
	// Any option would override a variable, so a variable that the user has set gets no default.
	addDefault := func(variable, option string) {
		if os.Getenv(variable) == "" {
			args = append(args, option)
		}
	}
	addDefault("SBATCH_JOB_NAME", "--job-name=aloha-sweep")
	addDefault("SBATCH_OUTPUT", "--output="+job.logPattern())
	addDefault("SBATCH_OPEN_MODE", "--open-mode=append")
	args = append(args, slices.DeleteFunc(slices.Clone(o.Sbatch), quietOption.MatchString)...)

	array := fmt.Sprintf("--array=0-%d", job.Tasks-1)
	if o.AtOnce > 0 {
		array += fmt.Sprint("%", o.AtOnce)
	}
	// The job's folder is an argument of the script, so no shell ever interprets its name.
	return append(args, "--parsable", array, "--chdir="+job.Dir, filepath.Join(job.Dir, scriptName), job.Dir)
}
