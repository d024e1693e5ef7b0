package capacity

import (
	"fmt"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
)

// Grown returns the nodes and the load of the class that grew, at the answer; or zeros.
func (r Result) Grown() (nodes int, load float64) {
	if r.Fits == 0 {
		return 0, 0
	}
	point := model.PointOf(r.Summary.Config)
	if own, found := point.Member(model.Key(r.Class)); found {
		point = own.Point
	}
	return point.Nodes, point.Load
}

func (r Result) size(size float64) string {
	switch {
	case r.GrowLoad && r.SlotTime > 0:
		return fmt.Sprintf("a load of %s (%s)", show.Value(size), show.PerTime(size/r.SlotTime.Seconds()))
	case r.GrowLoad:
		return "a load of " + show.Value(size)
	case size == 1:
		return "1 node"
	}
	return fmt.Sprintf("%.0f nodes", size)
}

// Answer leads with the number, and with what limits it.
func (r Result) Answer() string {
	of := ""
	if r.Class != "" {
		of = " of class " + r.Class
	}
	if r.Fits == 0 {
		return fmt.Sprintf("NOTHING FITS: no size%s that was tried qualifies.\n%s", of, r.describeBeyond())
	}
	limit, known := map[string]string{ByRecovery: "recovery from a backlog", ByLifetime: "its lifetime", ByRange: "the range of the model"}[r.LimitedBy]
	if !known {
		limit = r.LimitedBy
	}
	text := fmt.Sprintf("FITS: %s%s, limited by %s.\nA fresh run confirmed that. %s", r.size(r.Fits), of, limit, r.describeBeyond())
	if r.Least > 0 {
		text += fmt.Sprintf(" Small networks fail too: the first that qualified had %s.", r.size(r.Least))
	}
	if r.Summary.Stuck() {
		text += fmt.Sprintf(" It does NOT recover from a deep backlog, but lives for %s or more on average if traffic stays steady.", show.Time(r.Lifetime, r.SlotTime.Seconds()))
	}
	return text
}

func (r Result) describeBeyond() string {
	with := "With " + r.size(r.Beyond)
	switch {
	case r.LimitedBy == ByRange:
		return with + ", it is beyond what the model takes."
	case r.Doubtful:
		return with + ", " + r.LimitedBy + " is too close to call, so the limit may be higher."
	case r.LimitedBy == ByRecovery:
		return with + ", it is jammed or does not recover from a deep backlog."
	case r.LimitedBy == ByLifetime:
		return with + ", it collapses too soon."
	}
	return with + ", " + r.LimitedBy + " fails."
}
