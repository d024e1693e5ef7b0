package question

import "github.com/alohabench/alohabench/internal/pipeline/finding"

// Background says how the steady classes of a burst's network fare before and after the burst. Their metrics are with
// those of the other classes.
type Background struct {
	Classes []string                `json:"classes"`
	State   finding.BackgroundState `json:"state"`
	// Tipped counts the replications in which the background stayed in a jam or a collapse after the burst.
	Tipped int `json:"tipped_replications"`
}

// NewBackground returns nil unless a summary is of a burst with a background.
func NewBackground(summary finding.Summary) *Background {
	if !summary.HasBackground() {
		return nil
	}
	background := &Background{State: summary.Background.State, Tipped: summary.Background.Tipped}
	for _, class := range summary.BackgroundClasses() {
		background.Classes = append(background.Classes, class.Name)
	}
	return background
}
