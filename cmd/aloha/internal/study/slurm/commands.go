package slurm

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/input"
)

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, name string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, name, args...)
	// Variables such as SBATCH_ACCOUNT are the user's business. These others
	// would hide our tasks from us, or change what is submitted.
	command.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return slices.ContainsFunc([]string{"SQUEUE_", "SCANCEL_", "SACCT_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=", "SBATCH_ERROR="},
			func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
	})
	shield(command)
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

// config is what scontrol shows of the cluster, or empty where a site withholds it.
type config string

func readConfig(ctx context.Context) config {
	text, _ := call(ctx, "scontrol", "show", "config")
	return config(text)
}

func (c config) find(pattern string) string {
	if match := regexp.MustCompile("(?mi)" + pattern).FindStringSubmatch(string(c)); match != nil {
		return match[1]
	}
	return ""
}

func (c config) name() string { return c.find(`^ClusterName\s*=\s*(\S+)`) }

// hidesJobs reports whether one user may be unable to see another's jobs.
func (c config) hidesJobs() bool {
	private := c.find(`^PrivateData\s*=\s*(\S+)`)
	return private == "" || strings.Contains(private, "jobs")
}

// largestArray falls back on Slurm's default.
func (c config) largestArray() int {
	size := 1001
	if limit, _ := strconv.Atoi(c.find(`^MaxArraySize\s*=\s*(\d+)`)); limit > 0 {
		size = limit
	}
	if limit, _ := strconv.Atoi(c.find(`^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)`)); limit > 0 {
		size = min(size, limit)
	}
	return size
}

// userName falls back on the user's number, which squeue takes too.
func userName() string {
	if current, err := user.Current(); err == nil {
		return current.Username
	}
	return strconv.Itoa(os.Getuid())
}
