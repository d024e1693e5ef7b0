package finding

import (
	"math"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// A change alters one thing in a summary.
type change func(*Summary)

func precisely(mean float64) measure.Interval {
	return measure.Interval{Mean: mean, StdErr: mean / 200, Low: 0.99 * mean, High: 1.01 * mean}
}

// healthy returns the summary of a steady run of a network that recovers, after some changes.
func healthy(changes ...change) Summary {
	s := Summary{
		Config:       fastsim.Config{Network: fastsim.Network{Nodes: 100, Load: 0.2, Q: 0.01, Cutoff: 1}, Slots: 1e6},
		Replications: 16,
		Recovery:     Recovery{Recovers: new(true)},
		Metrics: measure.Set{
			measure.Throughput:   precisely(0.2),
			measure.AttemptRate:  precisely(0.25),
			measure.SuccessProb:  precisely(0.8),
			measure.BusyFraction: precisely(0.05),
			measure.MeanBacklog:  precisely(5),
			measure.MeanDelay:    precisely(25),
			measure.LossFraction: precisely(0),
		},
	}
	for _, apply := range changes {
		apply(&s)
	}
	return s
}

func stuck(s *Summary)     { s.Recovers = new(false) }
func untested(s *Summary)  { s.Recovers = nil }
func buffered(s *Summary)  { s.Config.Buffer = 1 }
func noRetries(s *Summary) { s.Config.MaxAttempts = 1 }
func retrying(s *Summary)  { s.Config.MaxAttempts = 8 }
func saturated(s *Summary) { s.Config.Start.Saturated = true }
func burst(s *Summary)     { s.Config.Burst.Over = 10 }
func swamped(s *Summary)   { s.Metrics[measure.BusyFraction] = precisely(0.99) }

// loneAndFull is one node that gets a packet in every slot, and sends it at once.
func loneAndFull(s *Summary) {
	s.Config.Network = fastsim.Network{Nodes: 1, Load: 1, Q: 0.5, Cutoff: 1}
}

func crowded(s *Summary) {
	s.Metrics[measure.AttemptRate] = precisely(3)
	s.Metrics[measure.SuccessProb] = precisely(0.05)
}

func showing(signs Signs) change { return func(s *Summary) { s.Signs = signs } }
func collapsed(count int) change { return func(s *Summary) { s.Collapsed = count } }
func jamming(jams Jams) change   { return func(s *Summary) { s.Jams = &jams } }
func ending(drain Drain) change  { return func(s *Summary) { s.Drain = drain } }
func backlogged(s *Summary)      { s.Config.Start.Backlog = 5 }

func losing(share float64) change {
	return func(s *Summary) { s.Metrics[measure.LossFraction] = precisely(share) }
}

func delivering(share float64) change {
	return func(s *Summary) {
		margin := (1 - share) / 5
		s.Metrics[measure.DeliveredFraction] = measure.Interval{Mean: share, Low: share - margin, High: share + margin}
	}
}

// The run of a healthy summary has 1.6·10⁷ slots, so it would meet under two of these jams.
var (
	rareCostlyJams   = Jams{Every: 1e7, Slots: 5e5, Backlog: 80, Loss: 0.04, MostLoss: 0.06}
	rareDoubtfulJams = Jams{Every: 1e7, Slots: 1.5e5, Backlog: 80, Loss: 0.012, MostLoss: 0.018}
	rareCheapJams    = Jams{Every: 1e7, Slots: 1e4, Backlog: 80, Loss: 0.001, MostLoss: 0.002}
	boundedJams      = Jams{Every: 5e6, Bound: true, Slots: 5e5, Backlog: 80, Loss: 0.001, MostLoss: 0.09}
	frequentJams     = Jams{Every: 3000, Slots: 1000, Backlog: 80, Loss: 0.2, MostLoss: 0.25}
)

func TestStateAndVerdict(t *testing.T) {
	split := showing(Signs{Split: true})
	for _, c := range []struct {
		name    string
		summary Summary
		state   State
		verdict Verdict
	}{
		{"steady, and recovers", healthy(), Stationary, Safe},
		{"recovery is not known", healthy(untested), Stationary, Uncertain},
		{"works only from empty", healthy(stuck), Metastable, Unsafe},
		{"too short to judge", healthy(showing(Signs{Doubtful: true})), Unjudged, Uncertain},
		{"drifts", healthy(showing(Signs{Drifts: true})), Settling, NotSettled},
		{"drifts, and does not recover", healthy(showing(Signs{Drifts: true}), stuck), Settling, Unsafe},
		{"grows", healthy(showing(Signs{Grows: true}), untested), Growing, Unsafe},
		{"grows, but would drain", healthy(showing(Signs{Grows: true})), Settling, NotSettled},
		{"grows too slowly to show", healthy(stuck, swamped), Growing, Unsafe},
		{"swamped, with full buffers", healthy(stuck, swamped, buffered), Metastable, Unsafe},
		{"infinite mean delay", healthy(showing(Signs{Unbounded: true}), untested), Unbounded, Unsafe},
		{"some collapsed", healthy(split, collapsed(2)), Split, Unsafe},
		{"all collapsed", healthy(collapsed(16)), Stationary, Unsafe},
		{"all collapsed from a backlog", healthy(collapsed(16), backlogged), Stationary, Safe},
		{"saturated", healthy(saturated, untested, crowded, swamped, losing(0.5)), Stationary, Saturated},
		{"saturated, and drifts", healthy(saturated, untested, showing(Signs{Drifts: true})), Settling, NotSettled},

		{"loses little", healthy(buffered, losing(0.009)), Stationary, Safe},
		{"may lose 1%", healthy(buffered, losing(0.00995)), Stationary, Uncertain},
		{"may lose under 1%", healthy(buffered, losing(0.01005)), Stationary, Uncertain},
		{"loses over 1%", healthy(buffered, losing(0.0102)), Stationary, Lossy},
		{"no packet came", healthy(buffered, losing(math.NaN())), Stationary, Uncertain},
		{"retries crowd the channel", healthy(buffered, crowded, losing(0.2)), Stationary, Unsafe},
		{"no node is ever idle", healthy(buffered, swamped, losing(0.2)), Stationary, Unsafe},
		{"crowded, without losses", healthy(buffered, crowded), Stationary, Safe},
		{"crowded, without retries", healthy(noRetries, crowded, losing(0.95)), Stationary, Lossy},
		{"busy, without retries", healthy(noRetries, swamped, losing(0.99)), Stationary, Lossy},
		{"busy, and never behind", healthy(loneAndFull, swamped, stuck), Stationary, Safe},
		{"a backlog that clears", healthy(buffered, backlogged, crowded, losing(0.2)), Stationary, Lossy},

		{"rare jams lose much", healthy(buffered, jamming(rareCostlyJams)), Stationary, Lossy},
		{"rare jams may lose under 1%", healthy(buffered, jamming(rareDoubtfulJams)), Stationary, Uncertain},
		{"rare jams lose little", healthy(buffered, jamming(rareCheapJams)), Stationary, Safe},
		{"the run met one of those", healthy(buffered, jamming(rareCheapJams), split, collapsed(1)), Split, Safe},
		{"jams of unknown rate", healthy(buffered, jamming(boundedJams)), Stationary, Uncertain},
		{"the run met one such", healthy(buffered, jamming(boundedJams), split, collapsed(1)), Split, Unsafe},
		{"jammed a quarter of the time", healthy(buffered, jamming(frequentJams)), Stationary, Unsafe},

		{"a burst got through", healthy(burst, untested, delivering(1)), Drained, Delivered},
		{"a burst lost packets", healthy(burst, untested, crowded, losing(0.5), delivering(0.5)), Drained, Lossy},
		{"a burst may lose under 1%", healthy(burst, untested, retrying, delivering(0.989)), Drained, Uncertain},
		{"a burst may lose over 1%", healthy(burst, untested, retrying, delivering(0.991)), Drained, Uncertain},
		{"a burst was cut short", healthy(burst, ending(Drain{Unfinished: 1})), Undrained, NotDrained},
		{"a burst was given up", healthy(burst, ending(Drain{Unfinished: 2, Jammed: 1})), GivenUp, Jammed},
	} {
		assert.Equal(t, c.state, c.summary.State(), c.name)
		assert.Equal(t, c.verdict, c.summary.Verdict(), c.name)
	}
}

func TestAStateSurvivesATripThroughItsSigns(t *testing.T) {
	for _, state := range []State{Stationary, Settling, Growing, Split, Unbounded, Unjudged} {
		assert.Equal(t, state, healthy(untested, showing(state.Signs())).State())
	}
}

func TestFewLossesWidenTheBoundOnTheLoss(t *testing.T) {
	// 16 runs of 100 slots expect 320 packets. To see no loss allows a mean of (√0 + 2)² = 4 of them.
	s := healthy(buffered)
	s.Config.Slots = 100
	s.Metrics.MarkUnreliable(measure.LossFraction)
	mean, most := s.Loss()
	assert.Zero(t, mean)
	assert.InEpsilon(t, 4.0/320, most, 1e-9)
	assert.Equal(t, Uncertain, s.Verdict())
}

// twoClasses returns a summary whose classes "meters" and "alarms" have the metrics and signs of two others.
func twoClasses(meters, alarms Summary, changes ...change) Summary {
	s := healthy(changes...)
	s.Config.Network = fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "meters", Network: meters.Config.Network},
		fastsim.Class{Name: "alarms", Network: alarms.Config.Network},
	)
	s.Metrics.Put("meters", meters.Metrics)
	s.Metrics.Put("alarms", alarms.Metrics)
	s.Classes = []Class{{Signs: meters.Signs}, {Signs: alarms.Signs}}
	return s
}

func TestANetworkFaresAsItsWorstClass(t *testing.T) {
	blame := func(class string) change { return func(s *Summary) { s.Class = class } }
	slow := func(s *Summary) { s.Metrics[measure.MeanDelay] = precisely(500) }
	grows := showing(Signs{Grows: true})
	lossless, lossy := healthy(buffered), healthy(buffered, losing(0.05))
	for _, c := range []struct {
		name    string
		summary Summary
		state   State
		verdict Verdict
		worst   string
	}{
		{"one is slower", twoClasses(healthy(), healthy(slow)), Stationary, Safe, "alarms"},
		{"one loses", twoClasses(healthy(slow), lossy), Stationary, Lossy, "alarms"},
		{"one grows", twoClasses(lossy, healthy(grows), untested), Growing, Unsafe, "alarms"},
		{"one is stuck", twoClasses(healthy(slow), healthy(), stuck, blame("alarms")), Metastable, Unsafe, "alarms"},
		{"one loses where all crowd", twoClasses(lossless, lossy, crowded), Stationary, Unsafe, "alarms"},
		{"jams cost some class", twoClasses(lossless, lossless, jamming(rareCostlyJams)), Stationary, Lossy, "meters"},
		{
			"the jams of one cost it", twoClasses(lossless, lossless, jamming(rareCostlyJams), blame("alarms")),
			Stationary, Lossy, "alarms",
		},
	} {
		assert.Equal(t, c.state, c.summary.State(), c.name)
		assert.Equal(t, c.verdict, c.summary.Verdict(), c.name)
		assert.Equal(t, c.worst, c.summary.WorstFirst()[0].Name, c.name)
	}
}

func TestTheVerdictOfALifetime(t *testing.T) {
	toLevel := Lifetime{Result: hittingtime.Result{Level: 40}, LevelGiven: true}
	assert.Equal(t, Verdict("time_to_a_backlog_of_40"), toLevel.Verdict())
	assert.Equal(t, HasLifetime, Lifetime{Summary: healthy(untested)}.Verdict())
	assert.Equal(t, HasLifetime, Lifetime{Summary: healthy(stuck), NothingTimed: true}.Verdict())
	assert.Equal(t, Unsafe, Lifetime{Summary: healthy(), NothingTimed: true, FailsFromStart: true}.Verdict())
	assert.Equal(t, Safe, Lifetime{Summary: healthy(), NothingTimed: true}.Verdict())
}
