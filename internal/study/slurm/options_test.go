package slurm

import (
	"runtime"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestATaskKeepsToItsOwnCores(t *testing.T) {
	for _, c := range []struct {
		perTask, onNode string
		want            int
	}{
		{want: 1},
		{perTask: "4", want: 4},
		{onNode: "8", want: 8},
		{perTask: "4", onNode: "8", want: 4},
		{perTask: "16", onNode: "1", want: 1},
	} {
		t.Setenv("SLURM_CPUS_PER_TASK", c.perTask)
		t.Setenv("SLURM_CPUS_ON_NODE", c.onNode)
		assert.Equal(t, c.want, TaskCores(), c)
	}
}

func TestTasksAreReadAsSbatchReadsThem(t *testing.T) {
	for text, want := range map[string]Options{
		"40":    {Tasks: 40, Split: true},
		"40%10": {Tasks: 40, AtOnce: 10, Split: true},
		"%10":   {AtOnce: 10},
	} {
		var got Options
		require.NoError(t, got.ReadTasks(text, 100), text)
		assert.Equal(t, want, got, text)
	}
	for _, text := range []string{"", "0", "101", "5%", "x%3"} {
		assert.Error(t, new(Options).ReadTasks(text, 100), text)
	}
}

func TestOptionsThatWouldBreakASweepAreRefused(t *testing.T) {
	for _, option := range []string{"--array=1-3", "-a1", "--wait", "--chdir", "-D", "--wrap=true", "--test-only"} {
		assert.ErrorContains(t, Options{Sbatch: []string{"--time=5", option}}.Validate(), option)
	}
	assert.NoError(t, Options{Sbatch: []string{"--wait-all-nodes=1", "-A", "lab"}}.Validate())
}

func TestLogsAreWhereTheUserPutsThem(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("the paths are those of Unix")
	}
	for options, want := range map[string]string{
		"":                           "/job/logs",
		"-o /mine/%a.out":            "/mine",
		"-o/a/x --output=sub/%a.out": "/job/sub",
	} {
		job := Job{Dir: "/job", Output: Options{Sbatch: strings.Fields(options)}.logPattern()}
		assert.Equal(t, want, job.Logs(), options)
	}
	assert.Equal(t, "/100%%j/logs/task-%a.log", (&Job{Dir: "/100%j"}).logPattern())
	assert.Equal(t, `/a\\b/logs/tasks.log`, (&Job{Dir: `/a\b`}).logPattern())
}
