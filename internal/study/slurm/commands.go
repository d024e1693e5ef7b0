package slurm

import (
	"cmp"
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

// withheldPrefixes begin the environment variables that Slurm's commands are not given. Others, such
// as SBATCH_ACCOUNT, are the user's business.
var withheldPrefixes = []string{
	// These could hide our tasks from us.
	"SQUEUE_", "SCANCEL_", "SACCT_",
	// These describe an allocation that we run in. Slurm would pass them on to the new job, and
	// replace only those that the new job asks for.
	"SLURM_MEM_PER_", "SLURM_CPUS_PER_TASK=",
}

// isWithheld takes a variable as NAME=value.
func isWithheld(variable string) bool {
	name, _, _ := strings.Cut(variable, "=")
	hasPrefix := func(prefix string) bool { return strings.HasPrefix(variable, prefix) }
	return slices.Contains(ignoredVariables, name) || slices.ContainsFunc(withheldPrefixes, hasPrefix)
}

// run runs one of Slurm's commands, and returns its output.
func run(ctx context.Context, name string, args ...string) (string, error) {
	return runWatching(ctx, func(string) {}, name, args...)
}

// runWatching is run for a command that may complain long before it ends. Each time that the command
// writes to standard error, watch is given all that it has written there.
func runWatching(ctx context.Context, watch func(stderr string), name string, args ...string) (string, error) {
	command := exec.CommandContext(ctx, name, args...)
	// Slurm cuts a list of tasks short at 64 bytes, unless it is told otherwise.
	command.Env = append(slices.DeleteFunc(os.Environ(), isWithheld), "SLURM_BITSTR_LEN=0")
	giveOwnProcessGroup(command)
	stderr := &watchedWriter{watch: watch}
	command.Stderr = stderr
	output, err := command.Output()
	if ctx.Err() != nil {
		return "", context.Cause(ctx)
	}
	if err != nil {
		//nolint:staticcheck // Slurm is a name, and so has a capital.
		return "", fmt.Errorf("Slurm's %s failed: %w\n%s", name, err, strings.TrimSpace(stderr.text))
	}
	return string(output), nil
}

type watchedWriter struct {
	text  string
	watch func(text string)
}

func (w *watchedWriter) Write(more []byte) (int, error) {
	w.text += string(more)
	w.watch(w.text)
	return len(more), nil
}

// clusterConfig is what scontrol shows of the cluster. It is empty where a site withholds that.
type clusterConfig string

func readClusterConfig(ctx context.Context) clusterConfig {
	text, _ := run(ctx, "scontrol", "show", "config") // each use has a fallback
	return clusterConfig(text)
}

// find returns what the one group of a pattern matches, or "".
func (c clusterConfig) find(pattern string) string {
	match := regexp.MustCompile("(?mi)" + pattern).FindStringSubmatch(string(c))
	if match == nil {
		return ""
	}
	return match[1]
}

func (c clusterConfig) name() string { return c.find(`^ClusterName\s*=\s*(\S+)`) }

// mayHideJobs reports whether one user may be unable to see another's jobs.
func (c clusterConfig) mayHideJobs() bool {
	private := c.find(`^PrivateData\s*=\s*(\S+)`)
	return private == "" || strings.Contains(private, "jobs")
}

// maxArrayTasks returns the most tasks that an array may have.
func (c clusterConfig) maxArrayTasks() int {
	const slurmDefault = 1001
	limit, _ := strconv.Atoi(c.find(`^MaxArraySize\s*=\s*(\d+)`))
	limit = cmp.Or(limit, slurmDefault)
	schedulerLimit, _ := strconv.Atoi(c.find(`^SchedulerParameters\s*=.*\bmax_array_tasks=(\d+)`))
	if schedulerLimit > 0 {
		return min(limit, schedulerLimit)
	}
	return limit
}

// userName returns the name of the user, or else the user's number, which squeue takes too.
func userName() string {
	current, err := user.Current()
	if err != nil {
		return strconv.Itoa(os.Getuid())
	}
	return current.Username
}
