package atomicfile

import (
	"os"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
)

// fakeWindows returns a system on which results.csv stays open for the given time. A rename that succeeds stores its
// destination in renamed.
func fakeWindows(open time.Duration, renamed *string) system {
	return system{
		locksOpenFiles: true,
		sleep:          func(pause time.Duration) { open -= pause },
		rename: func(from, to string) error {
			if to == "results.csv" && open > 0 {
				return &os.LinkError{Op: "rename", Old: from, New: to, Err: accessDenied}
			}
			*renamed = to
			return nil
		},
	}
}

func TestAFileThatIsOpenOnWindows(t *testing.T) {
	var renamed string
	assert.NoError(t, fakeWindows(time.Second, &renamed).replace("built.tmp", "results.csv"))
	assert.Equal(t, "results.csv", renamed)

	err := fakeWindows(time.Hour, &renamed).replace("built.tmp", "results.csv")
	assert.ErrorContains(t, err, "another program has it open")
	assert.ErrorContains(t, err, "results.new.csv")
	assert.Equal(t, "results.new.csv", renamed)

	elsewhere := fakeWindows(time.Second, &renamed)
	elsewhere.locksOpenFiles = false
	assert.ErrorIs(
		t,
		elsewhere.replace("built.tmp", "results.csv"),
		accessDenied,
		"on Unix that number is an error of the disk",
	)
}
