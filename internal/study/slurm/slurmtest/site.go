package slurmtest

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// The files by which a test steers the site, with [Site.Set].
const (
	Limit      = "limit"  // the most tasks that sbatch takes
	Queue      = "queue"  // what squeue shows: a line such as 0|RUNNING|None for each task
	FirstQueue = "first"  // what squeue shows just once, before Queue
	Config     = "config" // what scontrol shows
	Slow       = "slow"   // sbatch does not answer while this file exists
	Submitted  = "dir"    // sbatch writes the folder of the job here; without it squeue shows nothing
)

// scripts holds each command. The one job has the id 77, and $MOCK is the folder of the site.
var scripts = map[string]string{
	"sbatch": `for word; do
  case $word in
    --array=0-*) last=${word#*-*-*-}; last=${last%\%*};;
    -Q|--quiet) quiet=1;;
  esac
  dir=$word
done
[ "$last" -lt "$(cat "$MOCK/limit")" ] || { echo "sbatch: error: AssocMaxSubmitJobLimit" >&2; exit 1; }
echo "$dir" > "$MOCK/dir"
while [ -e "$MOCK/slow" ]; do sleep 0.01; done
[ -n "$quiet" ] || echo 77`,
	"squeue": `[ -e "$MOCK/dir" ] || exit 0
states=$MOCK/queue
[ -e "$MOCK/first" ] && mv "$MOCK/first" "$MOCK/seen" && states=$MOCK/seen
sed "s#..*#77|&|$(cat "$MOCK/dir")#" "$states"`,
	"scancel":  `echo "0|CANCELLED|None" > "$MOCK/queue"`,
	"scontrol": `cat "$MOCK/config"`,
	"sacct":    "exit 1",
}

// Site is a cluster whose commands are first on the PATH for the length of a test.
type Site struct {
	t   *testing.T
	Dir string
}

// NewSite returns a site that keeps jobs private, and shows one running task once a job is submitted.
func NewSite(t *testing.T) Site {
	t.Helper()
	s := Site{t: t, Dir: t.TempDir()}
	for name, script := range scripts {
		s.SetCommand(name, script)
	}
	s.Set(Limit, "1000")
	s.Set(Queue, "0|RUNNING|None")
	s.Set(Config, "ClusterName = mock\nPrivateData = jobs")
	t.Setenv("MOCK", s.Dir)
	t.Setenv("PATH", s.Dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	return s
}

// Set writes one of the site's files, and returns its path.
func (s Site) Set(name, text string) string {
	s.t.Helper()
	path := filepath.Join(s.Dir, name)
	require.NoError(s.t, os.WriteFile(path, []byte(text+"\n"), 0o700))
	return path
}

// Get returns the text of one of the site's files, or "" if there is no such file.
func (s Site) Get(name string) string {
	text, _ := os.ReadFile(filepath.Join(s.Dir, name))
	return strings.TrimSpace(string(text))
}

// SetCommand replaces one of Slurm's commands with a shell script.
func (s Site) SetCommand(name, script string) { s.Set(name, "#!/bin/sh\n"+script) }

// JobDir returns the folder of the job that was last submitted, or "".
func (s Site) JobDir() string { return s.Get(Submitted) }

// FillQueue makes sbatch retry for ever, in a child process, if an array has more than so many tasks.
func (s Site) FillQueue(roomForTasks string) {
	const (
		refuses = `AssocMaxSubmitJobLimit" >&2;`
		retries = `Slurm temporarily unable to accept job, sleeping and retrying" >&2; sleep 3600;`
	)
	s.Set(Limit, roomForTasks)
	s.SetCommand("sbatch", strings.Replace(scripts["sbatch"], refuses, retries, 1))
}
