package atomicfile

import (
	"cmp"
	"os"
	"path/filepath"
	"slices"
	"strings"
)

const (
	// mostLinks is how many symbolic links in a row Linux follows, before it takes them for a loop.
	mostLinks = 40
	// mostNames bounds the missing folders of a path, which a loop of links would add to for ever.
	mostNames = 255
)

// followLinks returns the path that a chain of symbolic links ends at, which need not exist yet. A
// path that is no link is returned as it is.
func followLinks(path string) string {
	for range mostLinks {
		target, err := os.Readlink(path)
		if err != nil {
			break
		}
		if !filepath.IsAbs(target) {
			// filepath.Join would cancel a ".." against the folder before it, which may be a link itself.
			folder, _ := filepath.Split(path)
			target = folder + target
		}
		path = target
	}
	return path
}

// Destination returns the absolute path, free of symbolic links, at which a write to a path would land.
// Neither the file nor its folders need exist.
func Destination(path string) string {
	var missing []string // the last names of the path, which do not exist
	for range mostNames {
		path = followLinks(path)
		if existing, err := filepath.EvalSymlinks(cmp.Or(path, ".")); err == nil {
			return filepath.Join(absolute(existing), filepath.Join(missing...))
		}
		folder, name := filepath.Split(strings.TrimRight(filepath.ToSlash(path), "/"))
		missing = slices.Insert(missing, 0, name)
		path = folder
	}
	return filepath.Join(path, filepath.Join(missing...))
}

// absolute is filepath.Abs for a path without links. The working folder may have been reached through some.
func absolute(path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	workingDir, _ := os.Getwd() // Without it, no relative path can be written either.
	resolved, _ := filepath.EvalSymlinks(workingDir)
	return filepath.Join(resolved, path)
}
