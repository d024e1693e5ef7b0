package slurm

import (
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/alohabench/alohabench/internal/study/store"
)

// TaskCommand is the hidden command of aloha that each task runs. Its arguments are the job's folder
// and the index of the task.
const TaskCommand = "slurm-task"

// The names of what this package puts in a job's folder.
const (
	programName = "aloha"
	scriptName  = "task.sh"
	logsName    = "logs"
)

const script = `#!/bin/sh
exec "$1/` + programName + `" ` + TaskCommand + ` "$1" "$SLURM_ARRAY_TASK_ID"
`

// makeJobDir makes a job's folder, and returns its absolute path. The folder has a copy of the
// program, since the original could change or vanish while the job waits in the queue.
func makeJobDir(folder store.Folder) (string, error) {
	dir, err := filepath.Abs(filepath.Join(folder.Jobs(), time.Now().UTC().Format("20060102-150405.000000")))
	if err != nil {
		return "", err
	}
	programPath, err := os.Executable()
	if err != nil {
		return "", err
	}
	program, err := os.ReadFile(programPath)
	if err != nil {
		return "", err
	}
	// Without the folder for the logs, Slurm would accept the job and then fail to launch it.
	if err := os.MkdirAll(filepath.Join(dir, logsName), 0o777); err != nil {
		return "", err
	}
	if err := os.WriteFile(filepath.Join(dir, programName), program, 0o777); err != nil {
		return "", err
	}
	return dir, os.WriteFile(filepath.Join(dir, scriptName), []byte(script), 0o666)
}

// ResultFolderOf returns the path of the result folder that a job's folder is in.
func ResultFolderOf(jobDir string) string { return filepath.Dir(filepath.Dir(jobDir)) }

// TaskCores returns the cores that the running task may use, which are not all those of its node.
// Slurm sets the count for each task only if the job asked for one. A count may thus be left over
// from the shell that submitted the job, so the lower of the two counts is taken.
func TaskCores() int {
	perTask, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK"))
	onNode, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE"))
	if perTask > 0 && onNode > 0 {
		return min(perTask, onNode)
	}
	return max(1, perTask, onNode)
}
