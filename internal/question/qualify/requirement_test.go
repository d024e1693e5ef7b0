package qualify

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

var (
	lossless = fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.1, Cutoff: 1}
	lossy    = fastsim.Network{Nodes: 10, Load: 0.1, Q: 0.1, Cutoff: 1, MaxAttempts: 4, Deadline: 50}
)

func mustRead(t *testing.T, network fastsim.Network, texts ...string) []claim.Claim {
	t.Helper()
	requirements, err := ReadRequirements(texts, model.OfNetwork(network), 0)
	require.NoError(t, err)
	return requirements
}

func around(mean, halfWidth float64) measure.Interval {
	return measure.Interval{Mean: mean, StdErr: halfWidth / 2, Low: mean - halfWidth, High: mean + halfWidth}
}

func TestEachClassThatCanLosePacketsGetsALimitUnlessItHasOne(t *testing.T) {
	unhurried := lossy
	unhurried.Deadline = 0
	network := model.OfNetwork(fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "a", Network: unhurried},
		fastsim.Class{Name: "b", Network: unhurried},
		fastsim.Class{Name: "c", Network: lossless},
	))
	for name, c := range map[string]struct {
		texts  []string
		exempt []measure.Metric
		want   []string
	}{
		"no requirement": {want: []string{"a.loss_fraction <= 1%", "b.loss_fraction <= 1%"}},
		"one class's": {
			texts: []string{"a.loss_fraction <= 5%"}, want: []string{"a.loss_fraction <= 5%", "b.loss_fraction <= 1%"},
		},
		"the whole's": {texts: []string{"loss_fraction <= 5%"}, want: []string{"loss_fraction <= 5%"}},
		"an objective": {
			exempt: []measure.Metric{measure.LossFraction.OfClass("a")}, want: []string{"b.loss_fraction <= 1%"},
		},
	} {
		requirements, err := ReadRequirements(c.texts, network, 0, c.exempt...)
		require.NoError(t, err, name)
		var got []string
		for _, requirement := range requirements {
			got = append(got, requirement.Name)
		}
		assert.Equal(t, c.want, got, name)
	}
}

func TestADeadlineRequires99PercentOnTimeUnlessARequirementSaysOtherwise(t *testing.T) {
	hurried := lossless
	hurried.Deadline = 5
	names := func(network fastsim.Network, texts ...string) (names []string) {
		for _, requirement := range mustRead(t, network, texts...) {
			names = append(names, requirement.Name)
		}
		return names
	}
	assert.Equal(t, []string{"on_time_fraction >= 99%"}, names(hurried))
	assert.Equal(t, []string{"on_time_fraction >= 70%"}, names(hurried, "on_time_fraction >= 70%"))

	patient := lossless
	patient.Deadline = 50
	classes := fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "a", Network: hurried},
		fastsim.Class{Name: "like_a", Network: hurried},
		fastsim.Class{Name: "b", Network: patient},
		fastsim.Class{Name: "c", Network: lossless},
	)
	assert.Equal(t, []string{"a.on_time_fraction >= 90%", "b.on_time_fraction >= 99%"},
		names(classes, "a.on_time_fraction >= 90%"))
}

func TestARequirementThatNoRunCouldDecideIsRefused(t *testing.T) {
	for text, want := range map[string]string{
		"mean_delay = 3":          "equality",
		"mean_delay":              "compares no metric",
		"mean_dellay <= 3":        "mean_dellay",
		"on_time_fraction >= 99%": "does not have",
	} {
		_, err := ReadRequirements([]string{text}, model.OfNetwork(lossless), 0)
		assert.ErrorContains(t, err, want, text)
	}
}

// runWith returns a steady run of the lossy network in which 1,000 packets arrived.
func runWith(metrics measure.Set) finding.Summary {
	return finding.Summary{Config: fastsim.Config{Network: lossy, Slots: 1000}, Replications: 10, Metrics: metrics}
}

func TestARequirementNeedsItsWholeIntervalOnOneSide(t *testing.T) {
	steady := around(10, 1)
	drifting := steady
	drifting.Drifts = true
	unreliable := steady
	unreliable.Unreliable = true

	for name, c := range map[string]struct {
		metrics measure.Set
		want    map[string]Standing
	}{
		"a 95% interval is widened to 10 ± 1.65": {
			metrics: measure.Set{measure.MeanDelay: steady},
			want: map[string]Standing{
				"mean_delay <= 11.7": Meets, "mean_delay <= 11.6": TooClose,
				"mean_delay <= 8.4": TooClose, "mean_delay <= 8.3": Fails,
				"mean_delay >= 8.3": Meets, "delay_p99 <= 1e6": TooClose,
			},
		},
		"an unreliable one to 10 ± 8": {
			metrics: measure.Set{measure.MeanDelay: unreliable},
			want:    map[string]Standing{"mean_delay <= 17": TooClose, "mean_delay <= 19": Meets},
		},
		"a delay that has not settled can only fail": {
			metrics: measure.Set{measure.MeanDelay: drifting},
			want:    map[string]Standing{"mean_delay <= 1e9": TooClose, "mean_delay <= 8": Fails},
		},
		"a difference of two metrics is 10 ± 2.65, as a percentile is whole slots": {
			metrics: measure.Set{measure.MeanDelay: steady, measure.DelayP90: around(20, 1)},
			want: map[string]Standing{
				"delay_p90 - mean_delay <= 12.7": Meets, "delay_p90 - mean_delay <= 12.6": TooClose,
			},
		},
		"no loss among 1,000 packets shows under 1%, and not under 0.3%": {
			metrics: measure.Set{measure.LossFraction: around(0, 0), measure.OnTimeFraction: around(1, 0)},
			want: map[string]Standing{
				"loss_fraction <= 1%": Meets, "loss_fraction <= 0.3%": TooClose,
				"on_time_fraction >= 99%": Meets, "on_time_fraction >= 99.7%": TooClose,
			},
		},
	} {
		for text, want := range c.want {
			assert.Equal(t, want, standingOf(mustRead(t, lossy, text)[0], runWith(c.metrics)), "%s: %s", name, text)
		}
	}
}

func TestAShortfallGrowsWithTheExcess(t *testing.T) {
	requirements := mustRead(t, lossless, "mean_delay <= 10")
	shortfall := func(delay float64) float64 {
		return Shortfall(requirements, runWith(measure.Set{measure.MeanDelay: around(delay, 1)}))
	}
	assert.Zero(t, shortfall(5))
	assert.Positive(t, shortfall(9.9))
	assert.Less(t, shortfall(9.9), shortfall(10.1))
	assert.InDelta(t, 0.5, shortfall(15), 0.001)
}

func TestAShareThatStillDriftsCanFailARequirementButCannotMeetIt(t *testing.T) {
	narrowAndDrifting := func(mean float64) measure.Interval {
		interval := around(mean, 1e-5)
		interval.Drifts = true
		return interval
	}
	filling := runWith(measure.Set{
		measure.MeanBacklog:    narrowAndDrifting(3),
		measure.LossFraction:   narrowAndDrifting(0.1),
		measure.OnTimeFraction: narrowAndDrifting(0.8),
		measure.SuccessProb:    narrowAndDrifting(0.6),
	})
	for text, want := range map[string]Standing{
		"loss_fraction <= 50%": TooClose, "loss_fraction <= 5%": Fails,
		"on_time_fraction >= 50%": TooClose, "on_time_fraction >= 90%": Fails,
		"success_prob >= 0.3": TooClose, "success_prob >= 0.7": Fails,
	} {
		assert.Equal(t, want, standingOf(mustRead(t, lossy, text)[0], filling), text)
	}
}

func TestAnObjectiveDoesNotSpeakForAnotherClassesDeadline(t *testing.T) {
	hurried := lossless
	hurried.Deadline = 5
	network := model.OfNetwork(fastsim.Network{}.WithClasses(
		fastsim.Class{Name: "a", Network: hurried},
		fastsim.Class{Name: "b", Network: hurried},
	))
	requirements, err := ReadRequirements(nil, network, 0, measure.OnTimeFraction.OfClass("a"))
	require.NoError(t, err)
	require.Len(t, requirements, 1)
	assert.Equal(t, "b.on_time_fraction >= 99%", requirements[0].Name)
}
