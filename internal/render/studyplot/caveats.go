package studyplot

import (
	"slices"
	"strings"

	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/render/chart"
	"github.com/alohabench/alohabench/internal/study/results"
)

// caveat decides how a row's point is marked, in a figure that shows X and a metric. It goes by the state and
// the test of recovery that the table records. A point has one mark, so the gravest caveat wins: a backlog that
// does not clear, then a failure to recover, then hidden losses, then an unknown recovery, and last a doubt
// about the value. The caveat is empty if the point can be taken at face value.
func (p *plotter) caveat(row results.Row, metric string) chart.Caveat {
	state := stateOf(row)
	byState := chart.CaveatOf(state, p.isDoubtful(row, metric))
	// Saturated nodes are always backlogged, so they have nothing to recover from.
	recoveryIsUnknown := p.table.Has("recovers") && row.Text("recovers") == "" && !isSaturated(row)
	switch {
	case state == finding.GivenUp, state == finding.Undrained:
		return chart.Undrained
	case byState == chart.Growing, byState == chart.Metastable:
		return byState
	case strings.EqualFold(row.Text("recovers"), "false"): // A spreadsheet may have written FALSE.
		return chart.Stuck
	case p.hidesLosses(row, metric):
		return chart.Lossy
	case recoveryIsUnknown:
		return chart.Undecided
	}
	return byState
}

// isDoubtful reports whether a row's value of X or of a metric drifts, or has an unreliable interval. Every
// metric of a run that is still settling is in doubt: a run that works off a backlog, for example, has a
// throughput that looks steady, but is above its load.
func (p *plotter) isDoubtful(row results.Row, metric string) bool {
	isFlagged := func(column string) bool {
		return isListedIn(row, "drifting", column) || isListedIn(row, "unreliable", column)
	}
	return stateOf(row) == finding.Settling || isFlagged(metric) || isFlagged(p.X)
}

// hidesLosses reports whether some class of a row drops a notable share of its packets, while neither X nor the
// metric shows that. Dropping packets shortens delays and drain times, so the point would pass for a better one.
func (p *plotter) hidesLosses(row results.Row, metric string) bool {
	if isSaturated(row) {
		return false
	}
	classes := p.table.Classes()
	if classes == nil {
		classes = []string{""} // The empty name is the whole network's.
	}
	shown := []string{p.X, metric}
	return slices.ContainsFunc(classes, func(class string) bool {
		lost := string(measure.LossFraction.OfClass(class))
		delivered := string(measure.DeliveredFraction.OfClass(class))
		isLossy := row.Number(lost) >= finding.NotableLoss || 1-row.Number(delivered) >= finding.NotableLoss
		isShown := slices.Contains(shown, lost) || slices.Contains(shown, delivered)
		classIsSaturated := row.Text(model.ClassKey(class)+".traffic") == saturated
		return isLossy && !isShown && !classIsSaturated
	})
}

// saturated is the value of the parameters "start" and "traffic" that gives every node endless packets.
const saturated = "saturated"

func isSaturated(row results.Row) bool {
	return row.Text("start") == saturated || row.Text("traffic") == saturated
}

func stateOf(row results.Row) finding.State { return finding.State(row.Text("state")) }

// isListedIn reports whether a metric is among the names in one of a row's cells.
func isListedIn(row results.Row, listColumn, metric string) bool {
	return slices.Contains(strings.Fields(row.Text(listColumn)), metric)
}
