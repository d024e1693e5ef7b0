// Package capacity finds the most nodes, or the most load, with which a network meets some
// requirements. docs/capacity.md has its rules.
package capacity

import (
	"cmp"
	"context"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/progress"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
	"github.com/alohabench/alohabench/internal/pipeline/hittingtime"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/qualify"
)

// Request is package verify's CapacityOptions, which documents them, with a network.
type Request struct {
	Network  fastsim.Network
	Vary     string
	GrowLoad bool
	Require  []string
	Lifetime float64
	SlotTime time.Duration
	Seed     uint64
	Workers  int
	Progress progress.Func
}

// What limits a network, if no requirement does.
const (
	ByRecovery = qualify.ByRecovery
	ByLifetime = qualify.ByLifetime
	ByRange    = "range" // the model takes no larger one
)

// Result is where the search ended. Its sizes are nodes, or loads, of the class that grew.
type Result struct {
	Request
	Class string  // its name, if the network has classes
	Fits  float64 // the size that a fresh run confirmed, or 0 if none qualifies
	// Beyond is the least larger size that was tried. With no Fits, it is the first that was.
	Beyond    float64
	LimitedBy string
	Doubtful  bool // Beyond was too close to call, and is not known to fail
	// Least is the first size that qualified, if smaller ones failed; and otherwise 0.
	Least   float64
	Summary finding.Summary // at Fits

	Tried        []Try // the last look at each size
	Requirements []claim.Claim
}

// Find searches. Its result does not depend on the workers.
func Find(ctx context.Context, request Request) (Result, error) {
	s, err := newSearch(request)
	if err != nil {
		return Result{}, err
	}
	return s.run(ctx)
}

// family is a network at every size.
type family struct {
	whole    model.Point
	members  []model.Member
	grown    int
	growLoad bool
}

func newFamily(r Request) (f family, err error) {
	f = family{whole: model.Point{Network: r.Network}, growLoad: r.GrowLoad}
	if err := f.whole.Validate(); err != nil {
		return f, err
	}
	f.members = f.whole.OrSelf()
	f.grown = slices.IndexFunc(f.members, func(m model.Member) bool {
		return r.Vary == "" && len(f.members) == 1 || r.Vary != "" && model.Key(m.Name) == model.Key(r.Vary)
	})
	names := cmp.Or(strings.Join(f.whole.Model().Names(), ", "), "none, as the network has no classes")
	switch {
	case f.grown < 0 && r.Vary == "":
		return f, &input.Error{Field: "vary", Value: `""`, Reason: "must name the class to grow", Allowed: names}
	case f.grown < 0:
		return f, &input.Error{Field: "vary", Value: strconv.Quote(r.Vary), Reason: "is no class of the network", Allowed: names}
	}
	switch own := f.class(); {
	case own.IsSaturated() && r.GrowLoad:
		return f, &input.Error{Field: "traffic", Value: "saturated", Reason: "has no load to grow", Allowed: "with the nodes left out"}
	case own.IsSaturated() && f.whole.Model().IsSaturated() && r.Require == nil:
		return f, &input.Error{Field: "traffic", Value: "saturated", Reason: "has no limit without a requirement", Allowed: "with one such as success_prob >= 50%"}
	case !own.IsSaturated() && !r.GrowLoad && own.Traffic.Load == 0:
		return f, &input.Error{Field: "rate", Value: "0", Reason: "lets any number of nodes fit", Allowed: "above 0"}
	case finding.ObstacleTo(f.whole.Model()) == finding.NoLastPhase:
		return f, &input.Error{Field: "cutoff", Value: "inf", Reason: "leaves recovery unknown at every size", Allowed: "a finite one, or with a retry limit"}
	case r.Lifetime == 0:
		return f, nil
	case !(r.Lifetime >= 1 && r.Lifetime <= input.MaxLifetime):
		return f, input.Refuse("lifetime", show.Value(r.Lifetime), "out of range")
	}
	return f, hittingtime.Request{Network: r.Network, Budget: hittingtime.DefaultBudget}.Validate()
}

func (f family) class() model.Class { return f.whole.Model().Each()[f.grown] }

// at returns the network of a size, which may be beyond the model's range.
func (f family) at(size float64) fastsim.Config {
	members := slices.Clone(f.members)
	if own := &members[f.grown]; f.growLoad {
		own.Load = size
	} else {
		own.Nodes, own.Load = int(size), show.Round(own.Load/float64(own.Nodes)*size, 12)
	}
	if f.whole.Classes.IsEmpty() {
		return model.WithPoint(fastsim.Config{}, members[0].Point)
	}
	return model.WithPoint(fastsim.Config{}, f.whole.WithMembers(members))
}

// round returns a size that can be written, and typed again.
func (f family) round(size float64) float64 {
	if f.growLoad {
		return show.Round(size, 4)
	}
	return math.Round(size)
}

// smallest is the size at which a search begins.
func (f family) smallest() float64 {
	const nextToNothing = 1e-5
	if own := f.class(); f.growLoad {
		return f.round(min(nextToNothing*f.whole.Model().Room(), float64(own.Nodes)/own.Stay(0)/100))
	}
	return 1
}

// crowding returns the first attempts that a size puts on each channel, in the time within which two meet.
func (f family) crowding(size float64) float64 {
	m := model.Of(f.at(size))
	own := m.Each()[f.grown]
	if own.IsSaturated() {
		return size / own.Stay(0) / m.Room()
	}
	return own.Traffic.Load / m.Room() / float64(max(1, m.Receiver.Decode))
}
