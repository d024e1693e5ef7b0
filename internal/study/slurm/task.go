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

	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/sweep"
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

// assignment deals points to tasks in turn, so that costly neighbours are spread, or else
// gives each task a piece of one.
type assignment struct {
	Points  []int         `json:"points,omitempty"`
	Pieces  []sweep.Piece `json:"pieces,omitempty"`
	Tasks   int           `json:"tasks"`
	Workers int           `json:"workers,omitempty"`
}

func assign(s sweep.Sweep, missing sweep.Missing, tasks int, request Request) assignment {
	points := missing.Points
	a := assignment{Tasks: min(tasks, len(points)), Workers: request.Workers}
	if !request.Split || tasks <= len(points) {
		a.Points = points
		return a
	}
	for i, point := range points {
		from := missing.From(point)
		pieces := (tasks + i) / len(points)
		if !s.Shared.IsBurst() || s.Shared.Precision == 0 { // or else a pilot may ask for more
			pieces = min(pieces, max(1, s.Shared.Replications-from))
		}
		for index := range pieces {
			a.Pieces = append(a.Pieces, sweep.Piece{Point: point, From: from, Index: index, Of: pieces})
		}
	}
	a.Tasks = len(a.Pieces)
	return a
}

func (a assignment) save(dir string) error {
	text, err := json.Marshal(a)
	if err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(dir, assignmentName), text, 0o666)
}

// prepare makes a job's folder. It has copies of the study and the program, since
// either could change or vanish while the job waits in the queue.
func prepare(s sweep.Sweep) (dir string, err error) {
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
	// Without the log folder, Slurm accepts the job and then fails to launch it.
	if err := os.MkdirAll((&Job{Dir: dir}).Logs(), 0o777); err != nil {
		return "", err
	}
	return dir, errors.Join(
		os.WriteFile(filepath.Join(dir, programName), program, 0o777),
		os.WriteFile(filepath.Join(dir, studyName), s.Source, 0o666),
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
	if err != nil || first < 0 || first >= min(a.Tasks, len(a.Points)+len(a.Pieces)) {
		return fmt.Errorf("task %q is not one of the job's %d", task, a.Tasks)
	}
	var points []int
	for i := first; i < len(a.Points); i += a.Tasks {
		points = append(points, a.Points[i])
	}

	loaded, err := study.Load(ctx, filepath.Join(dir, studyName))
	if err != nil {
		return err
	}
	s, err := sweep.Open(ctx, loaded, filepath.Dir(filepath.Dir(dir)))
	if err != nil {
		return err
	}
	workers := min(taskCores(), cmp.Or(a.Workers, taskCores()))
	if a.Pieces != nil {
		return s.RunPiece(ctx, a.Pieces[first], workers)
	}
	missing, err := s.Survey(ctx, points...)
	if err != nil {
		return err
	}
	return s.Run(ctx, missing, workers, nil)
}

// taskCores leaves out the node's other cores. Slurm sets the count for a task only if it
// was asked for, so that may be left over from the shell that submitted the job.
func taskCores() int {
	forTask, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_PER_TASK"))
	onNode, _ := strconv.Atoi(os.Getenv("SLURM_CPUS_ON_NODE"))
	return max(1, min(cmp.Or(forTask, onNode), cmp.Or(onNode, forTask)))
}
