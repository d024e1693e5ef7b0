package sweep

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/place"
	"github.com/alohabench/alohabench/internal/study"
	"github.com/alohabench/alohabench/internal/study/slurm"
	"github.com/alohabench/alohabench/internal/study/store"
)

// The files that tell the tasks of a job what to do. The study is copied, since its file could change
// while the job waits in the queue.
const (
	studyFileName      = "study.toml"
	assignmentFileName = "points.json"
)

// assignment says what each task of a job does. It has either Points or Pieces.
type assignment struct {
	// Points are dealt to the tasks in turn, so that costly neighbours go to different tasks.
	Points  []int   `json:"points,omitempty"`
	Pieces  []piece `json:"pieces,omitempty"` // one for each task
	Tasks   int     `json:"tasks"`
	Workers int     `json:"workers,omitempty"` // the most in each task; zero means one for each of its cores
	// Protocols has the files of the study's protocols, which could change or go while the job waits.
	Protocols study.ProtocolFiles `json:"protocols,omitempty"`
	// Places has the paths that the study gives its files of places. Each is copied to the [placesFile] of its index.
	Places []string `json:"places,omitempty"`
}

// piece is one task's share of a point. The replications from From on are split into Of equal shares,
// of which this is the one with the given Index.
type piece struct{ Point, From, Index, Of int }

// span returns the replications of the piece, if the point needs so many in all.
func (p piece) span(replications int) store.Span {
	count := replications - p.From
	return store.Span{First: p.From + count*p.Index/p.Of, End: p.From + count*(p.Index+1)/p.Of}
}

// divide shares the missing work among at most maxTasks tasks. If there are more tasks than points,
// and splitting is allowed, each task gets a piece of one point.
func (s Sweep) divide(missing *missingWork, maxTasks int, maySplit bool) assignment {
	points := missing.points
	if !maySplit || maxTasks <= len(points) {
		return assignment{Points: points, Tasks: min(maxTasks, len(points))}
	}
	var pieces []piece
	for i, point := range points {
		from := missing.begun[point].firstMissing
		count := (maxTasks + i) / len(points) // over all the points, these add up to maxTasks
		if !s.Shared.PilotAddsReplications() {
			count = min(count, max(1, s.Shared.Replications-from))
		}
		for index := range count {
			pieces = append(pieces, piece{Point: point, From: from, Index: index, Of: count})
		}
	}
	return assignment{Pieces: pieces, Tasks: len(pieces)}
}

func (a assignment) save(jobDir string, copied *study.Study) error {
	a.Protocols = copied.ProtocolFiles
	a.Places = slices.Sorted(maps.Keys(copied.PlaceFiles))
	for i, path := range a.Places {
		write := func(file io.Writer) error { return place.Write(file, copied.PlaceFiles[path]) }
		if err := atomicfile.Write(placesFile(jobDir, i), "", write); err != nil {
			return err
		}
	}
	text, err := json.Marshal(a)
	if err != nil {
		return err
	}
	if err := os.WriteFile(filepath.Join(jobDir, studyFileName), copied.Source, 0o666); err != nil {
		return err
	}
	return os.WriteFile(filepath.Join(jobDir, assignmentFileName), text, 0o666)
}

func placesFile(jobDir string, index int) string {
	return filepath.Join(jobDir, fmt.Sprintf("places-%d.csv", index))
}

// loadStudy reads the copy of the study that [assignment.save] made.
func (a assignment) loadStudy(ctx context.Context, jobDir string) (*study.Study, error) {
	places := study.PlaceFiles{}
	for i, path := range a.Places {
		set, err := place.ReadFile(placesFile(jobDir, i))
		if err != nil {
			return nil, fmt.Errorf("the job's copy of %s: %w", path, err)
		}
		places[path] = set
	}
	studyPath := filepath.Join(jobDir, studyFileName)
	return study.LoadCopyFor(ctx, studyPath, slurm.ResultFolderOf(jobDir), a.Protocols, places)
}

func loadAssignment(jobDir string) (assignment, error) {
	var a assignment
	text, err := os.ReadFile(filepath.Join(jobDir, assignmentFileName))
	if err != nil {
		return a, err
	}
	if err := json.Unmarshal(text, &a); err != nil {
		return a, fmt.Errorf("%s: %w", assignmentFileName, err)
	}
	return a, nil
}

func (a assignment) pointsOf(task int) []int {
	var points []int
	for i := task; i < len(a.Points); i += a.Tasks {
		points = append(points, a.Points[i])
	}
	return points
}

// RunTask does one task's share of a Slurm job, given the job's folder and the task's index as text.
// A task that is requeued resumes where it stopped.
func RunTask(ctx context.Context, jobDir, index string) error {
	shares, err := loadAssignment(jobDir)
	if err != nil {
		return err
	}
	task, err := strconv.Atoi(index)
	if err != nil || task < 0 || task >= min(shares.Tasks, len(shares.Points)+len(shares.Pieces)) {
		return fmt.Errorf("task %q is not one of the job's %d", index, shares.Tasks)
	}
	loaded, err := shares.loadStudy(ctx, jobDir)
	if err != nil {
		return err
	}
	s, err := Open(ctx, loaded, slurm.ResultFolderOf(jobDir))
	if err != nil {
		return err
	}
	workers := slurm.TaskCores()
	if shares.Workers > 0 {
		workers = min(workers, shares.Workers)
	}
	if shares.Pieces != nil {
		own := shares.Pieces[task]
		return s.namePointIn(own.Point, s.runPiece(ctx, own, workers))
	}
	missing, err := s.survey(ctx, shares.pointsOf(task))
	if err != nil {
		return err
	}
	return s.runHere(ctx, missing, workers, nil)
}

// runPiece runs one share of a point, while other processes may run the rest. The process that then
// finds every replication there completes the point.
func (s Sweep) runPiece(ctx context.Context, own piece, workers int) (err error) {
	run := pointRun{folder: s.Folder, request: s.Point(own.Point), isShared: true}
	run.request.Workers, err = s.workersThatFit(ctx, []int{own.Point}, workers)
	if err != nil {
		return err
	}
	if _, err := run.load(); err != nil {
		return err
	}
	if err := run.plan(ctx); err != nil {
		return err
	}
	asked := run.request.Replications
	if err := run.fill(ctx, own.span(run.work.Wanted(asked))); err != nil {
		return err
	}

	s.Folder.Refresh()
	if _, err := run.load(); err != nil {
		return err
	}
	if run.work.Lacks(asked) > 0 || run.work.Covers(asked) {
		return nil
	}
	return run.complete(ctx)
}
