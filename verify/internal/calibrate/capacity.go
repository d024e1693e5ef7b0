package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/pipeline/recovery"
	"github.com/alohabench/alohabench/internal/question/capacity"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

const (
	// An answer is too low if a network of justBeyond times its size still qualifies.
	justBeyond = 1.04
	// judgeWork is the arrivals of a judge's run.
	judgeWork = 2e7
)

// What a judge may find of a capacity.
const (
	confirmed   outcome = "confirmed"
	tooHigh     outcome = "TOO HIGH"
	tooLow      outcome = "TOO LOW"
	nothingFits outcome = "nothing fits"
)

// limit is a requirement on one metric of one class.
type limit struct {
	metric measure.Metric
	bound  float64
}

func (l limit) isFloor() bool {
	return l.metric.Own() == measure.SuccessProb || l.metric.Own() == measure.OnTimeFraction
}

func (l limit) String() string {
	return fmt.Sprintf("%s %s %.4g", l.metric, map[bool]string{true: ">=", false: "<="}[l.isFloor()], l.bound)
}

// anyLimit draws a requirement on a network's first class, which a light load would meet.
func anyLimit(d draw, m model.Model) limit {
	class := m.Each()[0]
	l := limit{measure.SuccessProb, (1 - m.Receiver.ErrorRate) * d.between(0.6, 0.95)}
	switch kind := d.oneOf(0, 1, 2, 3); {
	case kind == 1:
		l = limit{measure.MeanDelay, (class.Stay(0) + class.Stay(1)/4) * d.between(1.2, 4)}
	case kind == 2:
		l = limit{measure.DelayP90, math.Round((class.Stay(0)+class.Stay(1))*d.between(2, 6)) + 0.5}
	case kind == 3 && class.CanLose():
		l = limit{measure.LossFraction, d.between(0.002, 0.05)}
	}
	l.metric, l.bound = l.metric.Of(class.Name), show.Round(l.bound, 4)
	return l
}

// judgeLimits makes one long plain run. It reports whether some limit is broken beyond doubt, and whether all are kept so.
func judgeLimits(ctx context.Context, network fastsim.Network, warmup int64, limits []limit, seed uint64) (broken, kept bool, err error) {
	config := fastsim.Config{Network: network, Seed: seed, Observe: fastsim.Observe{Delays: true}}
	m, replications := model.Of(config), 32
	if m.HasTimers() {
		replications = 512 // their offsets decide a replication
	}
	found, err := recovery.Test(ctx, config, 0, fastsim.Options{Workers: 1})
	if err != nil || found.Stuck() {
		return true, false, err
	}
	config.Warmup, config.Slots = warmup, int64(judgeWork/float64(replications)/max(m.Traffic.Load, m.Room()/50))
	counts, err := fastsim.Run(ctx, config, fastsim.Options{Replications: replications, Workers: 1})
	kept = found.Returns()
	for _, l := range limits {
		i := l.metric.Definition().Plain(counts, m)
		above, below := i.Low > l.bound, i.High < l.bound
		broken, kept = broken || above && !l.isFloor() || below && l.isFloor(), kept && (below && !l.isFloor() || above && l.isFloor())
	}
	return broken, kept, err
}

// checkCapacity has each answer for a random network and requirement judged, at its size and just beyond.
func checkCapacity(ctx context.Context, d draw, trials int) (sound bool, err error) {
	outcomes, err := eachTrial(ctx, d, trials, func(ctx context.Context, d draw, _ int) (outcome, error) {
		network := anyClasses(d)
		m := model.OfNetwork(network)
		limits := []limit{anyLimit(d, m)}
		request := capacity.Request{Network: network, Vary: m.Classes[0].Name, GrowLoad: d.oneOf(0, 1) == 1 && !m.Classes[0].HasTimers(), Require: []string{limits[0].String()}, Seed: d.Uint64(), Workers: 1}
		for _, class := range m.Classes {
			if loss := measure.LossFraction.Of(class.Name); class.CanLose() && loss != limits[0].metric {
				limits = append(limits, limit{loss, 0.01})
			}
		}
		began := time.Now()
		found, err := capacity.Find(ctx, request)
		if err != nil {
			return "", fmt.Errorf("%s: %w", model.Label(fastsim.Config{Network: network}), err)
		}
		if log.Printf("%3.0f s, %s: %s", time.Since(began).Seconds(), limits[0], strings.SplitN(found.Answer(), "\n", 2)[0]); found.Fits == 0 {
			return nothingFits, nil
		}
		result, err := judgeCapacity(ctx, found, limits, d.Uint64())
		if result != confirmed {
			fmt.Printf("%s: %s\n  %s\n", result, model.Label(found.Summary.Config), found.Answer())
		}
		return result, err
	})
	counts := printOutcomes(outcomes)
	// Of 50 answers, 48 must stand.
	return 25*(counts[tooHigh]+counts[tooLow]) <= trials-counts[nothingFits], err
}

func judgeCapacity(ctx context.Context, found capacity.Result, limits []limit, seed uint64) (outcome, error) {
	at := found.Summary.Config
	if broken, _, err := judgeLimits(ctx, at.Network, at.Warmup, limits, seed); broken || err != nil {
		return tooHigh, err
	}
	point := model.PointOf(at)
	members := point.Members()
	if own := &members[0]; found.GrowLoad {
		own.Load *= justBeyond
	} else {
		nodes := math.Ceil(justBeyond * float64(own.Nodes))
		own.Nodes, own.Load = int(nodes), own.Load*nodes/float64(own.Nodes)
	}
	larger := point.WithMembers(members).Network
	if found.Limit.Code == qualify.Range {
		return confirmed, nil
	} else if _, kept, err := judgeLimits(ctx, larger, at.Warmup, limits, seed); kept || err != nil {
		return tooLow, err
	}
	return confirmed, nil
}
