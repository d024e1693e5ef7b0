package store

import "github.com/alohabench/alohabench/fastsim"

// background is the stored form of a fastsim.Background.
type background struct {
	Before   stretch `json:"before"`
	Followed int64   `json:"followed,omitempty"`
	After    stretch `json:"after,omitempty"`
	CutShort bool    `json:"cut_short,omitempty"`
	Events   int64   `json:"events"`
}

// stretch stores the tally of the whole network in some slots, and then that of each class. Each has one window.
type stretch []replication

func newBackground(burst fastsim.Config, seen *fastsim.Background) *background {
	if seen == nil {
		return nil
	}
	stored := &background{
		Before:   newStretch(burst, seen.Before),
		Followed: seen.Followed,
		CutShort: seen.CutShort,
		Events:   seen.Events,
	}
	if seen.After != nil {
		stored.After = newStretch(burst, *seen.After)
	}
	return stored
}

func newStretch(burst fastsim.Config, counts fastsim.Counts) stretch {
	stored := stretch{newBareReplication(burst, counts)}
	for _, class := range counts.Classes {
		stored = append(stored, newBareReplication(burst, class))
	}
	return stored
}

// restore undoes newBackground, but for the causes of the losses, by which no background is judged.
func (b *background) restore(burst fastsim.Config) *fastsim.Background {
	if b == nil {
		return nil
	}
	seen := &fastsim.Background{
		Before:   b.Before.restore(burst),
		Followed: b.Followed,
		CutShort: b.CutShort,
		Events:   b.Events,
	}
	if b.After != nil {
		seen.After = new(b.After.restore(burst))
	}
	return seen
}

func (s stretch) restore(burst fastsim.Config) (counts fastsim.Counts) {
	for i, stored := range s {
		part := stored.countsOf(burst, stored.windows())
		if i == 0 {
			counts = part
		} else {
			counts.Classes = append(counts.Classes, part)
		}
	}
	return counts
}
