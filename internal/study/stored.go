package study

import (
	"context"
	"fmt"
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study/store"
)

// LoadFor is [Load] for a study whose results are kept in a folder. The path of the folder may be empty.
//
// Up to format 3, some files stood for other points than they do now, or for points that are now refused.
// If the folder holds such points, the study keeps them, so that no stored work is lost. Each point then
// has the values with which it was run, and the study's Caveat says so.
func LoadFor(ctx context.Context, path, folderPath string) (*Study, error) {
	return loadFor(ctx, path, folderPath, sourceBeside(path))
}

// LoadCopyFor is [LoadFor] for a copy of a study, which comes with the contents of its protocols' files.
func LoadCopyFor(ctx context.Context, path, folderPath string, files ProtocolFiles) (*Study, error) {
	return loadFor(ctx, path, folderPath, protocolSource{files: files, isCopy: true})
}

func loadFor(ctx context.Context, path, folderPath string, protocols protocolSource) (*Study, error) {
	source, err := readFile(path)
	if err != nil {
		return nil, &Error{File: path, Err: err}
	}
	current, refusal := parse(ctx, path, source, protocols, param.Request{})
	folder := store.Folder{Path: folderPath}
	if folderPath == "" || folder.IsEmpty() || refusal == nil && !current.mayHaveFractions() {
		return current, refusal
	}
	earlier, err := parse(ctx, path, source, protocols, param.Request{AsFormat3: true})
	if err != nil {
		return current, refusal // No earlier version took this file.
	}
	if refusal != nil {
		if !earlier.hasPointIn(ctx, folder) {
			return nil, refusal
		}
		earlier.Caveat = fmt.Sprintf(
			"This folder was begun by an earlier version, and keeps its points. A new study would be refused: %v.",
			refusal,
		)
		return earlier, nil
	}
	point, isStored := storedRoundedPoint(ctx, earlier, current, folder)
	if !isStored {
		return current, ctx.Err()
	}
	earlier.Caveat = fmt.Sprintf("This folder was begun by an earlier version, which rounded times to whole slots, "+
		"and its points keep those times: it has %s in place of %s. For the exact times, use another --out.",
		earlier.Label(point), current.Label(point))
	return earlier, ctx.Err()
}

// mayHaveFractions reports whether the study gives a time that is read exactly, and was once rounded.
func (s *Study) mayHaveFractions() bool {
	return slices.ContainsFunc(s.grids, func(g grid) bool {
		return slices.ContainsFunc(g.axes, func(a axis) bool { return a.isGiven() && g.keepsFraction(a.param) })
	})
}

// hasPointIn reports whether an earlier version stored any of the study's points in a folder.
func (s *Study) hasPointIn(ctx context.Context, folder store.Folder) bool {
	for point := 0; point < s.Size && ctx.Err() == nil; point++ {
		if folder.HasFromFormat3(s.Point(point).Config) {
			return true
		}
	}
	return false
}

// storedRoundedPoint finds a point that an earlier version stored with a rounded time. It finds none if
// the folder also has a point with the exact time, since the study has then moved on.
func storedRoundedPoint(ctx context.Context, rounded, exact *Study, folder store.Folder) (first int, found bool) {
	for point := 0; point < exact.Size && ctx.Err() == nil; point++ {
		asRounded := rounded.Point(point).Config
		asExact := exact.Point(point).Config
		switch {
		case model.PointOf(asRounded) == model.PointOf(asExact):
		case folder.Has(asExact) && !folder.HasFromFormat3(asExact):
			return 0, false
		case !found && folder.HasFromFormat3(asRounded):
			first = point
			found = true
		}
	}
	return first, found
}
