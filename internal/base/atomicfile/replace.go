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

// system is what replace needs of the operating system. Tests substitute a fake.
type system struct {
	rename func(from, to string) error
	sleep  func(time.Duration)
	// locksOpenFiles means that a file cannot be replaced while a program has it open.
	locksOpenFiles bool
}

var thisSystem = system{rename: os.Rename, sleep: time.Sleep, locksOpenFiles: runtime.GOOS == "windows"}

// Windows gives these errors for a file that is open. On other systems the same numbers mean other things.
const (
	accessDenied     = syscall.Errno(5)  // ERROR_ACCESS_DENIED
	sharingViolation = syscall.Errno(32) // ERROR_SHARING_VIOLATION
)

// The pause after a refused rename doubles from firstPause while it is below pauseLimit, for about 2.5 s in all.
const (
	firstPause = 10 * time.Millisecond
	pauseLimit = 2 * time.Second
)

// replace renames a file over another. If the destination is locked, replace retries for long enough to outlast a
// reader or a virus scanner. A spreadsheet keeps its lock for as long as it shows the file, so in the end the new
// contents are left beside the old, as in results.new.csv, and the error says so.
func (s system) replace(from, to string) error {
	for pause := firstPause; pause < pauseLimit; pause *= 2 {
		err := s.rename(from, to)
		if !s.meansLocked(err) {
			return err
		}
		s.sleep(pause)
	}

	const advice = "it is read-only, or another program has it open; close it, and run the same command again"
	extension := filepath.Ext(to)
	fallback := strings.TrimSuffix(to, extension) + ".new" + extension
	if err := s.rename(from, fallback); err != nil {
		return errors.New(advice)
	}
	return fmt.Errorf("%s, or use %s, which has the new contents", advice, fallback)
}

// meansLocked reports whether the error of a rename may mean that another program has the file open.
func (s system) meansLocked(err error) bool {
	return s.locksOpenFiles && (errors.Is(err, accessDenied) || errors.Is(err, sharingViolation))
}
