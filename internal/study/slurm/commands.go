package slurm

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"os/user"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// withheld are the variables that Slurm's commands are not given. Others, such as SBATCH_ACCOUNT,
// are the user's business.
var withheld = slices.Concat(
	// These would hide our tasks from us.
	[]string{"SQUEUE_", "SCANCEL_", "SACCT_"},
	// These describe an allocation that we run in. Slurm would pass them on, and set only those
	// that the new job asks for.
	[]string{"SLURM_MEM_PER_", "SLURM_CPUS_PER_TASK="},
)

func isWithheld(variable string) bool {
	name, _, _ := strings.Cut(variable, "=")
	return slices.Contains(ignoredVariables, name) || slices.ContainsFunc(withheld, func(prefix string) bool { return strings.HasPrefix(variable, prefix) })
}

// call runs one of Slurm's commands and returns its output.
func call(ctx context.Context, name string, args ...string) (string, error) {
	return callListening(ctx, func(string) {}, name, args...)
}

// callListening also passes on all that the command has complained of, each time that it adds to that.
func callListening(ctx context.Context, listen func(complaint string), name string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, name, args...)
	// Slurm cuts a list of tasks short at 64 bytes, unless it is told otherwise.
	command.Env = append(slices.DeleteFunc(os.Environ(), isWithheld), "SLURM_BITSTR_LEN=0")
	shield(command)
	complaint := &listener{listen: listen}
	command.Stderr = complaint
	output, err := command.Output()
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	if err != nil {
		return "", fmt.Errorf("Slurm's %s failed: %w\n%s", name, err, strings.TrimSpace(complaint.text)) //nolint:staticcheck // Slurm is a name.
	}
	return string(output), nil
}

type listener struct {
	text   string
	listen func(text string)
}

func (l *listener) Write(more []byte) (int, error) {
	l.text += string(more)
	l.listen(l.text)
	return len(more), nil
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
