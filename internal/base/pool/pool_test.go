package pool

import (
	"context"
	"errors"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// taskLog is a worker's state: the tasks that the worker has run.
type taskLog struct{ tasks []int }

func newTaskLog() (*taskLog, error) { return &taskLog{}, nil }

func logTask(_ context.Context, log *taskLog, task int) error {
	log.tasks = append(log.tasks, task)
	return nil
}

func TestEachTaskRunsOnceAndStatesAreKept(t *testing.T) {
	logs := make([]*taskLog, 3)
	require.NoError(t, Each(t.Context(), logs, newTaskLog, 1, logTask))
	assert.Nil(t, logs[1], "one task needs one worker")

	require.NoError(t, Each(t.Context(), logs, newTaskLog, 5, logTask))
	all := slices.Concat(logs[0].tasks, logs[1].tasks, logs[2].tasks)
	assert.ElementsMatch(t, []int{0, 0, 1, 2, 3, 4}, all)
}

func TestTheFirstErrorCancelsTheOtherTasks(t *testing.T) {
	failure := errors.New("failed")
	failOrWait := func(ctx context.Context, _ *taskLog, task int) error {
		if task == 1 {
			return failure
		}
		<-ctx.Done()
		return ctx.Err()
	}
	assert.ErrorIs(t, Each(t.Context(), make([]*taskLog, 2), newTaskLog, 10, failOrWait), failure)

	failToCreate := func() (*taskLog, error) { return nil, failure }
	assert.ErrorIs(t, Each(t.Context(), make([]*taskLog, 2), failToCreate, 10, logTask), failure)
}
