package study

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study/store"
)

// LoadFor is [Load] for a study whose results are kept in a folder. The path of the folder may be empty.
//
// Up to format 3, some files stood for other points than they do now, or for points that are now refused.
// If the folder holds such points, the study keeps them, so that no stored work is lost. Each point then
// has the values with which it was run, and the study's Caveat says so.
//
// A study that leaves its slot time to its airtimes keeps the slot of the folder's points, so that to add or remove an
// airtime changes no other point.
func LoadFor(ctx context.Context, path, folderPath string) (*Study, error) {
	return loadFor(ctx, path, folderPath, sourceBeside(path))
}

// LoadCopyFor is [LoadFor] for a copy of a study, which comes with the contents of the files that it names.
func LoadCopyFor(ctx context.Context, path, folderPath string, files ProtocolFiles, places PlaceFiles) (*Study, error) {
	return loadFor(ctx, path, folderPath, fileSource{files: files, places: places, isCopy: true})
}

func loadFor(ctx context.Context, path, folderPath string, named fileSource) (*Study, error) {
	source, err := readFile(path)
	if err != nil {
		return nil, &Error{File: path, Err: err}
	}
	l := loader{
		parse:  func(rules param.Request) (*Study, error) { return parse(ctx, path, source, named, rules) },
		folder: store.Folder{Path: folderPath},
	}
	current, refusal := l.parse(param.Request{})
	if folderPath == "" || l.folder.IsEmpty() {
		return current, refusal
	}
	if kept := l.inSlotsOfFolder(ctx, current); kept != nil {
		l.keptSlotSeconds = kept.Shared.SlotSeconds
		current = kept
		refusal = nil
	}
	loaded, err := l.asOfFormat3IfStored(ctx, current, refusal)
	if err != nil {
		return nil, err
	}
	l.addCaveats(loaded)
	return loaded, nil
}

// loader reads one study by whichever rules the points of its folder were made.
type loader struct {
	parse           func(rules param.Request) (*Study, error)
	folder          store.Folder
	keptSlotSeconds float64 // zero unless the folder's slot takes the place of the study's default
}

// inSlotsOfFolder returns the study with the folder's slot in place of its default one, if that keeps stored work.
// Otherwise it returns nil. The study as it reads by itself is nil if it was refused.
func (l loader) inSlotsOfFolder(ctx context.Context, byItself *Study) *Study {
	if byItself != nil && byItself.Shared.SlotSeconds == 0 {
		return nil
	}
	seconds := l.folder.SlotSeconds()
	if !param.IsSlotLength(seconds) || byItself != nil && byItself.Shared.SlotSeconds == seconds {
		return nil
	}
	kept, err := l.parse(param.Request{KeptSlotSeconds: seconds})
	if err != nil || kept.Shared.SlotSeconds != seconds {
		return nil // The study gives a slot time of its own.
	}
	// The lengths of the runs are stored in slots, so a cell needs the old slot to share a folder with the old points.
	if kept.hasPoint(ctx, l.folder.Has) || kept.HasCell() && l.folder.HasPureAlohaOfFormat3() {
		return kept
	}
	return nil
}

// addCaveats says how the folder has changed the study's unit of time, and how the study has left the folder's points.
func (l loader) addCaveats(s *Study) {
	var sentences []string
	s.OutdatesTable = s.HasCell() && l.folder.HasPureAlohaOfFormat3()
	if s.OutdatesTable {
		sentences = append(sentences, "This folder was begun by an earlier version, in which preset lorawan had "+
			"no downlink, no limit on demodulators, and spreading factors that collided. Its points are now cells, "+
			"and are run afresh. The old points stay in the folder, and the sweep keeps their table as "+
			store.EarlierTableName+".")
	}
	if l.keptSlotSeconds != 0 {
		sentences = append(sentences, fmt.Sprintf("The study keeps the slot of this folder's points, which is %s s. "+
			"In a new folder it would have another; give slot-time to settle it.", show.Exact(l.keptSlotSeconds)))
	}
	s.Caveat = strings.TrimSpace(strings.Join(append(sentences, s.Caveat), " "))
}

// asOfFormat3IfStored returns the study as it was read up to format 3, if the folder has points that only that reading
// gives. Otherwise it returns the current study, or its refusal.
func (l loader) asOfFormat3IfStored(ctx context.Context, current *Study, refusal error) (*Study, error) {
	if refusal == nil && !current.mayHaveFractions() {
		return current, nil
	}
	earlier, err := l.parse(param.Request{AsFormat3: true, KeptSlotSeconds: l.keptSlotSeconds})
	if err != nil {
		return current, refusal // No earlier version took this file.
	}
	if refusal != nil {
		if !earlier.hasPoint(ctx, l.folder.HasFromFormat3) {
			return nil, refusal
		}
		earlier.Caveat = fmt.Sprintf(
			"This folder was begun by an earlier version, and keeps its points. A new study would be refused: %v.",
			refusal,
		)
		return earlier, nil
	}
	point, isStored := storedRoundedPoint(ctx, earlier, current, l.folder)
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

// hasPoint reports whether any of the study's points passes a test.
func (s *Study) hasPoint(ctx context.Context, test func(model.Config) bool) bool {
	for point := 0; point < s.Size && ctx.Err() == nil; point++ {
		if test(s.Point(point).Config) {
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
