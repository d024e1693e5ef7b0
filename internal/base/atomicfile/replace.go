package atomicfile

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"time"
)

// system is what replace needs of the operating system.
type system struct {
	rename func(from, to string) error
	sleep  func(time.Duration)
	// locksOpenFiles means that a file cannot be replaced while a program has it open.
	locksOpenFiles bool
}

var thisSystem = system{os.Rename, time.Sleep, runtime.GOOS == "windows"}

// Windows' ERROR_ACCESS_DENIED and ERROR_SHARING_VIOLATION.
const accessDenied, sharingViolation = syscall.Errno(5), syscall.Errno(32)

// replace outwaits a reader or a virus scanner. A spreadsheet keeps its file for as long as
// it shows it, so the new contents are then left beside the old.
func (s system) replace(from, to string) error {
	for pause := 10 * time.Millisecond; pause < 2*time.Second; pause *= 2 {
		err := s.rename(from, to)
		if !s.locksOpenFiles || !errors.Is(err, accessDenied) && !errors.Is(err, sharingViolation) {
			return err
		}
		s.sleep(pause)
	}
	const advice = "it is read-only, or another program has it open; close it, and run the same command again"
	beside := strings.TrimSuffix(to, filepath.Ext(to)) + ".new" + filepath.Ext(to)
	if s.rename(from, beside) != nil {
		return errors.New(advice)
	}
	return fmt.Errorf("%s, or use %s, which has the new contents", advice, beside)
}
