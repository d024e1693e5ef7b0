package slurm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"time"

	"github.com/alohabench/alohabench/cmd/aloha/internal/study"
	"github.com/alohabench/alohabench/cmd/aloha/internal/study/sweep"
)

// TaskCommand is the hidden command of aloha that calls RunTask.
const TaskCommand = "slurm-task"

// The files in a job's folder.
const (
	programName    = "aloha"
	studyName      = "study.toml"
	assignmentName = "points.json"
	scriptName     = "task.sh"
)

const script = `#!/bin/sh
exec "$1/` + programName + `" ` + TaskCommand + ` "$1" "$SLURM_ARRAY_TASK_ID"
`

// assignment deals points to tasks in turn, so that costly neighbours are spread.
type assignment struct {
	Points []int `json:"points"`
	Tasks  int   `json:"tasks"`
}

// prepare makes a job's folder. It has copies of the study and the program, since
// either could change or vanish while the job waits in the queue.
func prepare(s sweep.Sweep, a assignment) (dir string, err error) {
	if dir, err = filepath.Abs(filepath.Join(s.Folder.Path, "slurm", time.Now().UTC().Format("20060102-150405.000000"))); err != nil {
		return "", err
	}
	self, err := os.Executable()
	if err != nil {
		return "", err
	}
	program, err := os.ReadFile(self)
	if err != nil {
		return "", err
	}
	points, err := json.Marshal(a)
	if err != nil {
		return "", err
	}
	// Without the log folder, Slurm accepts the job and then fails to launch it.
	if err := os.MkdirAll(Job{Dir: dir}.Logs(), 0o777); err != nil {
		return "", err
	}
	return dir, errors.Join(
		os.WriteFile(filepath.Join(dir, programName), program, 0o777),
		os.WriteFile(filepath.Join(dir, studyName), s.Source, 0o666),
		os.WriteFile(filepath.Join(dir, assignmentName), points, 0o666),
		os.WriteFile(filepath.Join(dir, scriptName), []byte(script), 0o666))
}

// RunTask does one task's share of a job. A requeued task resumes.
func RunTask(ctx context.Context, dir, task string) error {
	text, err := os.ReadFile(filepath.Join(dir, assignmentName))
	if err != nil {
		return err
	}
	var a assignment
	if err := json.Unmarshal(text, &a); err != nil {
		return fmt.Errorf("%s: %w", assignmentName, err)
	}
	first, err := strconv.Atoi(task)
	if err != nil || first < 0 || first >= min(a.Tasks, len(a.Points)) {
		return fmt.Errorf("task %q is not one of the job's %d", task, a.Tasks)
	}
	var points []int
	for i := first; i < len(a.Points); i += a.Tasks {
		points = append(points, a.Points[i])
	}

	loaded, err := study.Load(filepath.Join(dir, studyName))
	if err != nil {
		return err
	}
	s, err := sweep.Open(loaded, filepath.Dir(filepath.Dir(dir)))
	if err != nil {
		return err
	}
	missing, err := s.Survey(ctx, points...)
	if err != nil {
		return err
	}
	// The node's other cores are not ours.
	cores, _ := strconv.Atoi(cmp.Or(os.Getenv("SLURM_CPUS_PER_TASK"), os.Getenv("SLURM_CPUS_ON_NODE")))
	return s.Run(ctx, missing, max(1, cores), nil)
}
