package tune

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/fastsim"
	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/finding"
)

// setting is a backoff, in doublings: of the first window, and from that to the last phase's wait.
type setting struct {
	cutoff         int
	growth, window float64
}

const (
	// Growth and window each span mostDoublings, which makes a wait of 10⁹ slots.
	mostDoublings = 29
	firstWindow   = 4
)

// space is a network at every setting.
type space struct {
	whole   model.Point
	members []model.Member
	chosen  []int // the classes whose backoff is
	cutoffs []int // with the likeliest first
	knobs
}

// knobs says which parts of a backoff are chosen.
type knobs struct{ freeQ, freeCutoff, freeWindow bool }

func newSpace(r Request) (s space, err error) {
	s = space{whole: model.Point{Network: r.Network}}
	if s.members = s.whole.OrSelf(); s.members == nil {
		return s, s.whole.Validate()
	}
	retries := 0
	for i, m := range s.members {
		if m.SendRule == "" && m.WindowRule == "" && (r.Vary == "" || model.Key(m.Name) == model.Key(r.Vary)) {
			if m.Cutoff == model.Infinite && m.MaxAttempts > 0 {
				s.members[i].Cutoff = max(1, m.MaxAttempts-1) // which is the same network
			}
			s.chosen, retries = append(s.chosen, i), max(retries, cmp.Or(m.MaxAttempts, maxCutoff+1)-1)
		}
	}
	if s.chosen == nil && r.Vary != "" {
		return s, &input.Error{Field: "vary", Value: strconv.Quote(r.Vary), Reason: "is no class of the network whose backoff can be chosen", Allowed: "a class with no rule"}
	} else if s.chosen == nil {
		return s, &input.Error{Field: "network", Value: "with a rule", Reason: "has no q or window to choose", Allowed: "without one; a study can compare rules"}
	}
	given := s.members[s.chosen[0]].Cutoff
	s.knobs = knobs{freeQ: !r.KeepQ && retries > 0 && (!r.KeepCutoff || given > 0), freeCutoff: !r.KeepCutoff && retries > 0, freeWindow: r.ChooseWindow}
	if s.knobs == (knobs{}) {
		return s, &input.Error{Field: "window", Value: "as given", Reason: "leaves nothing to choose, as q and the cutoff are fixed or play no part", Allowed: "auto"}
	}
	if s.cutoffs = []int{min(given, retries)}; s.freeCutoff {
		s.cutoffs = cutoffsUpTo(retries, s.freeQ)
	}
	first := s.at(s.start(s.cutoffs[0], nil))
	if err = first.Validate(); err == nil && finding.ObstacleTo(model.OfNetwork(first)) == finding.NoLastPhase {
		err = &input.Error{Field: "cutoff", Value: "inf", Reason: "leaves recovery unknown at every setting", Allowed: "a finite one, or with a retry limit"}
	}
	return s, err
}

// cutoffsUpTo leaves out those that no packet would reach. With q fixed, the cutoff alone sets the last wait, and takes finer steps.
func cutoffsUpTo(retries int, freeQ bool) (cutoffs []int) {
	likely := []int{4, 8, 2, 1, 16}
	if !freeQ {
		likely = []int{6, 4, 8, 2, 10, 1, 3, 5, 12, 16}
	}
	for _, cutoff := range likely {
		if !slices.Contains(cutoffs, min(cutoff, retries)) {
			cutoffs = append(cutoffs, min(cutoff, retries))
		}
	}
	return cutoffs
}

// start returns a cutoff's first setting: the best of another, or one that keeps a backlog of every node
// near one attempt on each channel. Drops thin a backlog by themselves, and binary backoff will then do.
func (s space) start(cutoff int, from *candidate) setting {
	if from != nil {
		return setting{cutoff, from.growth, from.window}
	}
	first, own := setting{cutoff: cutoff, growth: float64(cutoff)}, s.members[s.chosen[0]]
	if s.freeWindow {
		first.window = math.Log2(float64(cmp.Or(own.ContentionWindow, firstWindow)))
	}
	if own.MaxAttempts == 0 && s.at(first).Validate() == nil {
		m := model.OfNetwork(s.at(first))
		first.growth = max(1, math.Ceil(math.Log2(float64(m.Nodes)/m.Stay(0)/m.Room()))+1)
	}
	return first
}

// neighbours changes the growth, the window, and the one against the other, which keeps the last wait.
func (s space) neighbours(at setting, step float64) (near []setting) {
	var moves [][2]float64
	if s.freeQ {
		moves = append(moves, [2]float64{-1, 0}, [2]float64{1, 0})
	}
	if s.freeWindow {
		moves = append(moves, [2]float64{0, -1}, [2]float64{0, 1})
	}
	if s.freeQ && s.freeWindow {
		moves = append(moves, [2]float64{1, -1}, [2]float64{-1, 1})
	}
	within := func(doublings float64) float64 { return max(0, min(mostDoublings, doublings)) }
	for _, move := range moves {
		near = append(near, setting{at.cutoff, within(at.growth + step*move[0]), within(at.window + step*move[1])})
	}
	return near
}

// at returns the network with a setting, which may be out of the model's range.
func (s space) at(to setting) fastsim.Network {
	members := slices.Clone(s.members)
	for _, i := range s.chosen {
		own := &members[i]
		if s.freeWindow {
			own.ContentionWindow, own.Q0 = int(math.Round(math.Exp2(to.window))), 0
		}
		if s.freeCutoff && own.MaxAttempts != 1 {
			own.Cutoff = to.cutoff
		}
		if s.freeQ && own.MaxAttempts != 1 {
			own.Q = roundDown(min(maxQ, math.Exp2(-to.growth/float64(to.cutoff))), to.cutoff)
		}
	}
	if s.whole.Classes.IsEmpty() {
		return members[0].Network
	}
	return s.whole.WithMembers(members).Network
}

// tuned returns the class of one of its networks that shows the most of what was chosen.
func (s space) tuned(network fastsim.Network) model.Member {
	members := model.Point{Network: network}.OrSelf()
	return members[s.chosen[max(0, slices.IndexFunc(s.chosen, func(i int) bool { return members[i].MaxAttempts != 1 }))]]
}

// withMoreLoad raises that of each class by a share, as far as it can go.
func withMoreLoad(network fastsim.Network, share float64) fastsim.Network {
	return model.Point{Network: network}.Changed(func(class *model.Point) {
		if class.Load = min(float64(class.Nodes), show.Round(class.Load*(1+share), 12)); class.Jitter > 0 {
			class.Jitter = min(class.Jitter, model.PeriodOf(class.Nodes, class.Load))
		}
	}).Network
}
