package capacity

import (
	"context"
	"slices"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// burstFamily is the subject of a search for the largest burst.
type burstFamily struct {
	family
	judge *qualify.Judge
	clear float64 // the largest size that was shown to keep clear of jams
}

// newBurstFamily refuses a burst that nothing limits. One that drops no packet delivers them all in the end,
// however large it is, unless it has a background to overwhelm.
func newBurstFamily(networks family, judge *qualify.Judge) (*burstFamily, error) {
	isOfMoreThanDelivery := func(requirement claim.Claim) bool {
		return slices.ContainsFunc(requirement.Metrics, func(metric measure.Metric) bool {
			return metric.WithoutClass() != measure.DeliveredFraction
		})
	}
	network := networks.whole.Model()
	if !network.CanLose() && !network.HasBackground() &&
		!slices.ContainsFunc(judge.Requirements, isOfMoreThanDelivery) {
		return nil, &input.Error{
			Field: "retry-limit", Value: "inf",
			Reason:  "drops no packet, so only the time that a burst takes can limit its size",
			Allowed: "a finite one; or with a deadline, or a requirement such as drain_time <= 1000",
		}
	}
	return &burstFamily{family: networks, judge: judge}, nil
}

func (f *burstFamily) try(ctx context.Context, size float64, how look) (Try, error) {
	config := f.at(size)
	if !isInRange(config) {
		return outOfRange(size, how), nil
	}
	outcome, work, err := f.judge.Burst(ctx, config, qualify.Sample{Work: how.runWork, Reported: how.confirms})
	try := Try{Size: size, Outcome: outcome, look: how, work: work, margins: f.judge.Margins(outcome)}

	// More packets never mend a jam, so only the answer repeats the test under a size that passed it.
	needsTest := size > f.clear || how.confirms
	try.isUntested = needsTest && how.assumesStable
	if err != nil || try.Standing == qualify.Fails || !needsTest || try.isUntested {
		return try, err
	}
	test, err := f.judge.KeepsClearOfJams(ctx, config)
	if test.Standing == qualify.Meets {
		f.clear = max(f.clear, size)
		return try, err
	}
	if size <= f.clear {
		f.clear = 0 // One of the two tests was lucky.
	}
	try.Standing = test.Standing
	try.Unmet = test.Unmet
	return try, err
}

// offeredTraffic spreads the packets over the time of their arrivals, of their barring, and of their backoff.
func (f *burstFamily) offeredTraffic(size float64) float64 {
	if f.grownClass().IsBackground() {
		return f.family.offeredTraffic(size)
	}
	network := model.Of(f.at(size)).WithoutBackground()
	barred := network.Backoff.BarringTime * (1/network.Backoff.Barring - 1)
	slots := network.Traffic.Span + barred + network.SlowestCommonAttemptSlots()
	return size / slots / network.PeakAttemptRate() / float64(max(1, network.Receiver.Decode))
}
