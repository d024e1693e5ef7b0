package fileguard

import (
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/alohabench/alohabench/internal/base/atomicfile"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/study/store"
)

// Input is a file that a command reads.
type Input struct {
	Name string // what a refusal calls the file, such as "--network" or "the study"
	Path string
}

// Output is a file or a folder that a command writes.
type Output struct {
	Flag string // the flag that chose the path, without its dashes
	Path string
}

// Files lists what one command reads and writes.
type Files struct {
	Inputs  []Input
	Outputs []Output
	// Folder is a folder that the command makes if need be, and writes in. Its Path is empty if there is none.
	Folder Output
	// Sweeps says that the Folder is a result folder, in which the command writes a study's own files.
	Sweeps bool
}

// Check refuses an output that cannot be written, or that would replace an input, another output or
// one of a study's own files. It leaves nothing on the disk.
func (f Files) Check() error {
	if err := f.checkFolder(); err != nil {
		return err
	}
	for i, output := range f.Outputs {
		if err := f.checkClashes(output, f.Outputs[:i]); err != nil {
			return err
		}
		if err := f.checkIsWritable(output); err != nil {
			return err
		}
	}
	return nil
}

func (f Files) checkFolder() error {
	if f.Folder.Path == "" {
		return nil
	}
	destination := atomicfile.Destination(f.Folder.Path)
	if info, err := os.Stat(destination); err == nil && !info.IsDir() {
		return f.Folder.refuse("there is no folder of that name", "a folder")
	}
	if owner, isOwned := store.OwnerOf(destination); isOwned {
		return f.Folder.refuseAsOwnedBy(owner)
	}
	for _, in := range f.Inputs {
		if f.sweepsOver(in.Path) {
			return f.Folder.refuse("a sweep there would replace "+in.Name+", "+in.Path, "another folder")
		}
	}
	return probe(f.Folder, nearestExisting(destination))
}

// sweepsOver reports whether the command's sweep may write or remove the file at a path.
func (f Files) sweepsOver(path string) bool {
	if !f.Sweeps {
		return false
	}
	folder := store.Folder{Path: atomicfile.Destination(f.Folder.Path)}
	destination := atomicfile.Destination(path)
	// A job's copy of its study is written once, in a new folder, so a later sweep may read that copy.
	isOfJob := strings.HasPrefix(destination, folder.Jobs()+string(filepath.Separator))
	return folder.Owns(destination) && !isOfJob || isSameFile(folder.Results(), path)
}

func (f Files) checkClashes(output Output, earlier []Output) error {
	const another = "another file"
	for _, in := range f.Inputs {
		if isSameFile(output.Path, in.Path) {
			return output.refuse("names the same file as "+in.Name+", which would be lost", another)
		}
	}
	for _, other := range append(slices.Clip(earlier), f.Folder) {
		if other.Path != "" && isSameFile(output.Path, other.Path) {
			return output.refuse("names the same file as --"+other.Flag, another)
		}
	}
	if owner, isOwned := store.OwnerOf(atomicfile.Destination(output.Path)); isOwned {
		return output.refuseAsOwnedBy(owner)
	}
	if f.sweepsOver(output.Path) {
		return output.refuseAsOwnedBy(store.Folder{Path: f.Folder.Path})
	}
	return nil
}

// isSameFile reports whether two paths lead to one file, or would once that is written.
func isSameFile(a, b string) bool {
	infoA, errA := os.Stat(a)
	infoB, errB := os.Stat(b)
	if errA == nil && errB == nil {
		return os.SameFile(infoA, infoB)
	}
	a = atomicfile.Destination(a)
	b = atomicfile.Destination(b)
	ignoresCase := runtime.GOOS == "windows" || runtime.GOOS == "darwin"
	return a == b || ignoresCase && strings.EqualFold(a, b)
}

func (o Output) refuseAsOwnedBy(owner store.Folder) error {
	return o.refuse(fmt.Sprintf("belongs to the study in %s", owner.Path), "any other name, in that folder too")
}

func (o Output) refuse(reason, allowed string) error {
	return &input.Error{Field: o.Flag, Value: strconv.Quote(o.Path), Reason: reason, Allowed: allowed}
}
