package qualify

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
)

const (
	// A search looks many times, so it widens each 95% interval to about 99.7%; and one that is unreliable far more.
	wider, unreliablyWider = 1.65, 8
	// The square root of a Poisson count has a standard error of a half.
	rootError = 1.5
	// slightExcess is the relative error about which a requirement that is too close to call is rounded off.
	slightExcess = 0.01
	// mostMetrics in one requirement are tried at every combination of their ends.
	mostMetrics = 8
)

// ReadRequirements returns some, and the usual limit on loss for each class whose loss has none, and is
// not among some metrics that are looked after otherwise.
func ReadRequirements(texts []string, m model.Model, slot time.Duration, named ...measure.Metric) (all []claim.Claim, err error) {
	scope, err := claim.NewScope(model.Steady, m.Names(), slot.Seconds(), nil)
	add := func(text string) {
		c, unread := readRequirement(scope, text, m, slot)
		all, err = append(all, c), errors.Join(err, unread)
	}
	for i := 0; i < len(texts) && err == nil; i++ {
		add(texts[i])
	}
	for _, c := range all {
		named = append(named, c.Metrics...)
	}
	for _, class := range m.Each() {
		loss := measure.LossFraction.Of(class.Name)
		limited := slices.Contains(named, loss) || slices.Contains(named, measure.LossFraction)
		if class.CanLose() && !class.IsSaturated() && !limited {
			add(fmt.Sprint(loss, " <= ", show.Percent(finding.NotableLoss)))
		}
	}
	return all, err
}

func readRequirement(scope *formula.Scope, text string, m model.Model, slot time.Duration) (claim.Claim, error) {
	refuse := func(reason string) error {
		return &input.Error{Field: "require", Value: strconv.Quote(text), Reason: reason, Allowed: "an inequality on metrics that the network has, such as loss_fraction <= 1%"}
	}
	c, err := claim.Read(scope, claim.Text{Formula: text}, 0)
	if mistake, isMistake := errors.AsType[*formula.Error](err); isMistake {
		return c, mistake
	} else if err != nil {
		return c, refuse("compares no metric with anything")
	}
	if _, _, relation, _ := c.Formula.Sides(); relation == "=" {
		return c, refuse("is an equality, which no run can meet")
	} else if len(c.Metrics) > mostMetrics {
		return c, refuse(fmt.Sprint("has over ", mostMetrics, " metrics"))
	}
	for _, metric := range c.Metrics {
		if Lacks(m, metric, slot) {
			return c, refuse("needs " + string(metric) + ", which this network does not have")
		}
	}
	return c, nil
}

// Lacks reports whether no run of a network could give a metric.
func Lacks(m model.Model, metric measure.Metric, slot time.Duration) bool {
	class, _ := metric.Split()
	d := metric.Definition()
	lacks := func(own model.Class) bool {
		return (class == "" || model.Key(own.Name) == class) && (d.Needs != nil && !d.Needs(own, math.MaxInt64) || d.Queueing && own.IsSaturated())
	}
	return slices.ContainsFunc(m.Each(), lacks) || metric.Own() == measure.BitsPerSecond && slot == 0 || d.OfChannels && m.Access != model.Slotted
}

// Read returns a requirement's two sides at a run's means.
func Read(c claim.Claim, s finding.Summary) (claim.Reading, error) {
	return c.ReadAt(claim.ValuesAt(model.PointOf(s.Config), func(metric measure.Metric) float64 { return s.Metrics[metric].Mean }))
}

// Shortfall says how far a run is from meeting some requirements. It grows with each one's relative
// error, from next to nothing for one that is met with room to spare.
func Shortfall(requirements []claim.Claim, s finding.Summary) (sum float64) {
	for _, c := range requirements {
		if reading, err := Read(c, s); err == nil && standingOf(c, s) != Meets && !math.IsNaN(reading.Error()) {
			excess := c.Excess(reading.Error())
			sum += (excess + math.Hypot(excess, slightExcess)) / 2
		}
	}
	return sum
}

// standingOf says whether a requirement is true at every end of its metrics' intervals, or at none.
func standingOf(c claim.Claim, s finding.Summary) Standing {
	ends := map[measure.Metric][2]float64{}
	for _, metric := range c.Metrics {
		if ends[metric] = endsOf(metric, s); math.IsNaN(ends[metric][0] + ends[metric][1]) {
			return TooClose
		}
	}
	met := 0
	for corner := range 1 << len(c.Metrics) {
		holds, err := c.Formula.Evaluate(claim.ValuesAt(model.PointOf(s.Config), func(metric measure.Metric) float64 {
			return ends[metric][corner>>slices.Index(c.Metrics, metric)&1]
		}))
		if err != nil {
			return TooClose
		}
		met += int(holds)
	}
	switch met {
	case 0:
		return Fails
	case 1 << len(c.Metrics):
		return Meets
	}
	return TooClose
}

// endsOf returns the least and the most that a metric may be in the long run.
func endsOf(metric measure.Metric, s finding.Summary) [2]float64 {
	i, measured := s.Metrics[metric]
	class, _ := metric.Split()
	for _, own := range s.Each() {
		if class != "" && model.Key(own.Name) == class {
			s = own
		}
	}
	widen := func(factor float64) (low, high float64) {
		return max(0, i.Mean-factor*(i.Mean-i.Low)), i.Mean + factor*(i.High-i.Mean)
	}
	low, high := widen(wider)
	switch own := metric.Own(); {
	case !measured:
		return [2]float64{math.NaN(), math.NaN()}
	case own == measure.LossFraction && s.MissesJams():
		_, most := s.Loss()
		high = max(high, most)
	case own == measure.LossFraction && s.Model().CanLose():
		least, most := rareShare(i.Mean, s)
		low, high = min(low, least), max(high, most)
	case own == measure.OnTimeFraction:
		least, most := rareShare(1-i.Mean, s)
		low, high = min(low, 1-most), max(high, 1-least)
	case i.Unreliable:
		low, high = widen(unreliablyWider)
	}
	// A queue that is still filling gives a bound on one side only.
	if state := s.State(); i.Drifts || state == finding.Unjudged {
		if metric.Definition().Queueing && metric.Own() != measure.OnTimeFraction {
			return [2]float64{low, math.MaxFloat32}
		} else if i.Drifts {
			low, high = widen(unreliablyWider)
		}
	}
	return [2]float64{low, high}
}

// rareShare bounds a share of a run's packets by their count, which holds even if the run saw none.
func rareShare(share float64, s finding.Summary) (least, most float64) {
	packets := s.IndependentArrivals()
	if packets == 0 || share > 0.5 {
		return share, share
	}
	root := math.Sqrt(share * packets)
	low, high := max(0, root-rootError), root+rootError+1
	return low * low / packets, min(1, high*high/packets)
}
