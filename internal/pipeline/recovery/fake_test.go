package recovery

import (
	"context"
	"math"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/cost"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
)

// flow is what a fake network does in each slot of a window, and the backlog that it holds meanwhile.
type flow struct {
	attempts, delivered, lost float64
	backlog                   float64
}

// moment says which window of which run a fake is asked about.
type moment struct {
	config       fastsim.Config
	class        int
	replication  int
	replications int
	slot         float64 // in the middle of the window
}

func (m moment) startedEmpty() bool { return m.config.Start.Backlog == 0 && !m.config.Start.Saturated }

// isSaturated reports whether a class is saturated in the run.
func (m moment) isSaturated(class int) bool { return model.Of(m.config).OfClass(class).IsSaturated() }

// exponential returns this replication's quantile of an exponential time, so that the replications
// together have that distribution.
func (m moment) exponential(mean float64) float64 {
	return -mean * math.Log((float64(m.replication)+0.5)/float64(m.replications))
}

// fake is a simulator whose counts follow a script.
type fake struct {
	script  func(moment) flow
	between hittingtime.Result // the time between jams
}

func (f fake) hittingTime(context.Context, hittingtime.Request) (hittingtime.Result, error) {
	return f.between, nil
}

func (f fake) run(_ context.Context, config fastsim.Config, replications int) ([]fastsim.Counts, error) {
	network := model.Of(config)
	counts := make([]fastsim.Counts, replications)
	for i := range counts {
		var classes []fastsim.Counts
		for index, class := range network.AllClasses() {
			at := moment{config: config, class: index, replication: i, replications: replications}
			classes = append(classes, f.countsOf(class, at))
		}
		counts[i] = classes[0]
		if network.Classes != nil {
			counts[i] = sumOf(classes)
		}
	}
	return counts, nil
}

func (f fake) countsOf(class model.Class, at moment) fastsim.Counts {
	counts := fastsim.Counts{InitialBacklog: int64(class.Nodes * at.config.Start.Backlog)}
	slots := float64(at.config.Slots / windowsPerRun)
	// The events of a window are rounded so that their running totals stay right.
	var arrivals, delivered, lost float64
	for window := range windowsPerRun {
		at.slot = (float64(window) + 0.5) * slots
		now := f.script(at)
		arrivals += (now.delivered + now.lost) * slots
		delivered += now.delivered * slots
		lost += now.lost * slots
		counted := fastsim.Tally{
			Slots:       int64(slots),
			Arrivals:    int64(arrivals) - counts.Arrivals,
			Successes:   int64(delivered) - counts.Successes,
			Losses:      int64(lost) - counts.Losses,
			Backlog:     int64(now.backlog),
			Attempts:    now.attempts * slots,
			BusySlots:   min(now.backlog, float64(class.Nodes)) * slots,
			PacketSlots: now.backlog * slots,
		}
		counts.Tally = counts.Then(counted)
		counts.Windows = append(counts.Windows, counted)
	}
	return counts
}

// sumOf returns the counts of a network that has some classes.
func sumOf(classes []fastsim.Counts) fastsim.Counts {
	whole := fastsim.Counts{Classes: classes, Windows: make([]fastsim.Tally, windowsPerRun)}
	for _, class := range classes {
		whole.InitialBacklog += class.InitialBacklog
		for i, own := range class.Windows {
			sum := whole.Windows[i].Then(own)
			sum.Slots = own.Slots
			sum.Backlog += whole.Windows[i].Backlog
			whole.Windows[i] = sum
		}
	}
	for _, window := range whole.Windows {
		whole.Tally = whole.Then(window)
	}
	return whole
}

// test returns the result of a test of recovery on the fake, which must keep within its budget.
func (f fake) test(t *testing.T, network fastsim.Network) finding.Recovery {
	t.Helper()
	p := newProbe(network, 0, f)
	found, err := p.test(t.Context())
	require.NoError(t, err)
	require.LessOrEqual(t, p.budget.Spent(), 1.01*cost.UsualAllowance)
	return found
}
