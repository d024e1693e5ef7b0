package measure

import (
	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/infer"
	"github.com/alohabench/alohabench/internal/base/model"
)

// Join returns the tally of some in turn.
func Join(tallies []fastsim.Tally) (total fastsim.Tally) {
	for _, t := range tallies {
		total = total.Then(t)
	}
	return total
}

// Total returns that of some replications.
func Total(counts []fastsim.Counts) (total fastsim.Tally) {
	for _, c := range counts {
		total = total.Then(c.Tally)
	}
	return total
}

// Work counts the arrivals and attempts that the engine paid for in a tally. Budgets go by this, and
// not by a clock, so that results repeat.
func Work(m model.Model, t fastsim.Tally) float64 {
	if m.PaysForEveryAttempt() {
		return t.Attempts + float64(t.Arrivals)
	}
	return min(t.Attempts, float64(t.Slots)) + float64(t.Arrivals)
}

// ControlCost returns about how many times as long that work takes with controls.
func ControlCost(m model.Model) float64 {
	if m.TossesCoins() {
		return 1.5
	}
	return 2.9
}

// Lone counts the attempts that had a channel to themselves.
func Lone(t fastsim.Tally) float64 { return float64(t.Successes + t.Missed - t.Captured) }

// Clear counts those that no other sender stopped.
func Clear(t fastsim.Tally) float64 { return float64(t.Successes + t.Missed) }

// ClearShare is their share of all. It says how crowded the channels are, whatever the receiver loses.
func ClearShare(t fastsim.Tally) float64 { return Clear(t) / t.Attempts }

func sumsOf(c fastsim.Counts, m model.Model) Sums {
	return Sums{c.Tally, c.DeliveredAttempts, c.Unused, float64(m.Nodes), m.Channels(), m.Traffic.Backlog > 0 && !m.IsSaturated()}
}

// Row returns the two counts of a ratio, as package infer takes them.
func (d Definition) Row(t fastsim.Tally, m model.Model) []float64 {
	above, below := d.Ratio(sumsOf(fastsim.Counts{Tally: t}, m))
	return []float64{above, below}
}

// Pool estimates a metric that is no percentile from independent replications.
func (d Definition) Pool(counts []fastsim.Counts, m model.Model) infer.Estimate {
	d, counts, m = d.within(counts, m)
	var values []float64
	rows := make([][]float64, len(counts))
	for i, c := range counts {
		if d.Ratio != nil {
			above, below := d.Ratio(sumsOf(c, m))
			rows[i] = []float64{above, below}
		} else if value, has := d.Each(c); has {
			values = append(values, value)
		}
	}
	if d.Ratio == nil {
		return infer.Mean(values)
	}
	return infer.Ratio(rows)
}

// Series returns a ratio in some consecutive parts of a run, pooled over the replications.
func (d Definition) Series(counts []fastsim.Counts, m model.Model, parts int) []float64 {
	d, counts, m = d.within(counts, m)
	values := make([]float64, parts)
	for part := range values {
		var pooled fastsim.Tally
		for _, c := range counts {
			pooled = pooled.Then(Join(c.Windows[part*len(c.Windows)/parts : (part+1)*len(c.Windows)/parts]))
		}
		row := d.Row(pooled, m)
		values[part] = row[0] / row[1]
	}
	return values
}

// PerSlot estimates the rate of some events from independent replications.
func PerSlot(counts []fastsim.Counts, events func(fastsim.Tally) int64) infer.Estimate {
	rates := make([]float64, len(counts))
	for i, c := range counts {
		rates[i] = float64(events(c.Tally)) / float64(c.Slots)
	}
	return infer.Mean(rates)
}
