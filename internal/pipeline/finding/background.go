package finding

import (
	"slices"

	"github.com/alohabench/alohabench/internal/base/model"
)

// BackgroundState says how the steady classes of a burst's network fare. It is empty if there are none.
type BackgroundState string

// The states of a background, from the worst to the best.
const (
	BackgroundFailing   BackgroundState = "failing"   // it is jammed or collapses even with no burst
	BackgroundTipped    BackgroundState = "tipped"    // some burst left it in a jam or a collapse that lasted
	BackgroundSettling  BackgroundState = "settling"  // it had not reached a steady state when the burst began
	BackgroundUndecided BackgroundState = "undecided" // the budget ended while it was still in trouble after a burst
	BackgroundWorking   BackgroundState = "working"   // it worked before the burst, and no burst that drained tipped it
)

// Background is what the replications of a burst show of its steady classes, beside their metrics.
type Background struct {
	State  BackgroundState
	Tipped int // the replications in which the background stayed in a jam or a collapse after the burst
	// Lingering counts the other replications in which its backlog had not come back when it ceased to be followed.
	Lingering int
	Followed  float64 // the slots for which it was followed after a burst, on average
	Lasted    float64 // the same, over the replications in which it was tipped
	Events    float64 // its arrivals and attempts in one replication, on average
}

// HasFailed reports whether the background was seen to be jammed or collapsed, before a burst or lastingly after one.
func (b Background) HasFailed() bool {
	return b.State == BackgroundFailing || b.State == BackgroundTipped
}

// WithPilot returns the finding, corrected by what the pilot run of the background alone has warned of.
func (b Background) WithPilot(warnings []Warning) Background {
	pilot := Summary{Warnings: warnings}
	switch {
	case pilot.HasWarning(BackgroundFails):
		b.State = BackgroundFailing
	case pilot.HasWarning(BackgroundUnsettled) && (b.State == BackgroundWorking || b.State == BackgroundUndecided):
		b.State = BackgroundSettling
	}
	return b
}

// HasBackground reports whether the summary is of a whole network that has a burst and steady classes.
func (s Summary) HasBackground() bool { return model.PointOf(s.Config).HasBackground() }

// IsBackground reports whether the summary is of one of the steady classes of a burst.
func (s Summary) IsBackground() bool { return s.whole.isBackground }

// Kinds returns the set of the kinds of traffic that the nodes of the summary have.
func (s Summary) Kinds() model.Kind {
	if s.IsBackground() {
		return model.Background
	}
	return model.PointOf(s.Config).Kinds()
}

// WithoutBackground returns the summary of a burst's own classes. Any other summary stays as it is.
func (s Summary) WithoutBackground() Summary {
	if !s.HasBackground() {
		return s
	}
	whole := model.PointOf(s.Config)
	own := s
	own.Config = model.WithPoint(s.Config, whole.WithoutBackground())
	own.Background = Background{}
	own.Metrics = s.Metrics.OfClass("")
	own.Classes = nil
	for i, member := range whole.Members() {
		if member.IsBackground {
			continue
		}
		own.Metrics.Put(member.Name, s.Metrics.OfClass(member.Name))
		if i < len(s.Classes) {
			own.Classes = append(own.Classes, s.Classes[i])
		}
	}
	return own
}

// BackgroundClasses returns the summaries of the steady classes of a burst.
func (s Summary) BackgroundClasses() []Summary {
	return slices.DeleteFunc(s.EachClass(), func(class Summary) bool { return !class.IsBackground() })
}

// verdictWithBackground is the verdict on the burst's own packets, unless the background makes that too mild. What the
// background loses does not count, as long as it keeps working.
func (s Summary) verdictWithBackground() Verdict {
	own := s.WithoutBackground().Verdict()
	switch state := s.Background.State; {
	case state == BackgroundFailing:
		return Unsafe
	case s.Unfinished > 0:
		return own
	case state == BackgroundTipped:
		return Unsafe
	case state == BackgroundSettling:
		return NotSettled
	case state != BackgroundWorking && own.IsSound():
		return Uncertain
	}
	return own
}
