package claimtest

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"github.com/alohabench/alohabench/internal/base/formula"
	"github.com/alohabench/alohabench/internal/base/memlimit"
	"github.com/alohabench/alohabench/internal/base/model"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/question/claim"
	"github.com/alohabench/alohabench/internal/question/param"
	"github.com/alohabench/alohabench/internal/study"
)

const (
	// A formula is tried at up to mostTried places, and at fewer if that would take over mostSteps.
	mostTried, fewestTried, mostSteps = 20_000, 200, 2e8
	// Each choice from the lists wants triedAlong for one range, and triedAcross times as many for each other.
	triedAlong, triedAcross = 1000, 20
	// Between two passes over all of them, only the shortlist of the worst is guessed again.
	shortlist, runsInPass, passes = 300, 7, 2
	// After fewestRuns, it stops once no place seems worse, by slightlyWorse, than the margin and the worst that was seen.
	fewestRuns, slightlyWorse = 3, 0.005
	// Places this close to a run, as shares of their ranges, have been seen.
	seenWithin = 0.01
	// The worst places get fresh runs, up to mostConfirmed of them. searchAlpha is the chance that any
	// claim of a trial gets a false counterexample.
	mostConfirmed, searchAlpha = 3, 0.02
)

// Search is how hard a claim was looked at between the points, and what was found.
type Search struct {
	Tried, Runs int
	// Found has the worst network that a fresh run confirmed, and then a simpler one, if there is one.
	Found []Check
	// Request repeats the last of those.
	Request param.Request
}

// place is one in a region, with the error that a run found there, or that is guessed.
type place struct {
	region int
	at     []float64
	point  model.Point
	excess float64
}

// searcher looks for the networks at which one claim is worst.
type searcher struct {
	Trial
	Search
	claim    claim.Claim
	regions  []study.Region
	surfaces map[string]*surface // for each region, and each choice from its lists
	seen     []place             // by runs that could be relied on
	seed     uint64              // the last that was used
	ran      func(runs int64)
}

// Search adds one to each outcome of a study's trial.
func (t Trial) Search(ctx context.Context, s *study.Study, outcomes []Outcome) error {
	ran := t.Progress.Counter(0)
	for i := range outcomes {
		o := &outcomes[i]
		h := &searcher{Trial: t, claim: o.Claim.Claim, regions: s.Regions(), surfaces: map[string]*surface{}, seed: s.Shared.Seed, ran: ran}
		for point, check := range o.Checks {
			region, at := s.Locate(point)
			h.note(place{region: region, at: at}, check)
		}
		err := h.explore(ctx)
		if err == nil {
			err = h.confirm(ctx)
		}
		if o.Search = &h.Search; err != nil {
			return err
		}
	}
	return nil
}

// CanSearch says why a study cannot be searched.
func CanSearch(s *study.Study) error {
	if s.Shared.IsBurst() {
		return errors.New("a search takes steady traffic, and not bursts")
	} else if !slices.ContainsFunc(s.Regions(), hasRange) {
		return errors.New("a search looks within ranges, and the study has none; give one, as in load = { from = 0.05, to = 0.3, count = 4 }")
	}
	return nil
}

func hasRange(r study.Region) bool {
	return slices.ContainsFunc(r.Dimensions, func(d study.Dimension) bool { return d.IsRange })
}

// surfaceAt returns the surface of a place, and where the place is on it: from 0 to 1 along each range.
func (h *searcher) surfaceAt(p place) (_ *surface, shares []float64) {
	key := strconv.AppendInt(nil, int64(p.region), 10)
	for i, d := range h.regions[p.region].Dimensions {
		switch {
		case !d.IsRange:
			key = strconv.AppendInt(append(key, ' '), int64(p.at[i]), 10)
		case d.From > 0 && d.To > 0:
			shares = append(shares, math.Log(p.at[i]/d.From)/math.Log(d.To/d.From))
		default:
			shares = append(shares, (p.at[i]-d.From)/(d.To-d.From))
		}
	}
	if h.surfaces[string(key)] == nil {
		h.surfaces[string(key)] = new(surface)
	}
	return h.surfaces[string(key)], shares
}

// excessOf takes a formula with no value to be worse than any other.
func (h *searcher) excessOf(check Check) float64 {
	if check.Verdict == claim.Fails && math.IsNaN(check.Error) {
		return math.Inf(1)
	}
	return h.claim.Excess(check.Error)
}

func (h *searcher) note(p place, check Check) {
	if check.Verdict == claim.NotApplicable && h.claim.WhenMetrics == nil {
		return // its neighbours may yet apply, and the condition itself will say
	}
	if s, shares := h.surfaceAt(p); check.means != nil || check.Verdict != claim.Fails {
		s.add(shares, check.means)
	}
	if p.excess = h.excessOf(check); !math.IsNaN(p.excess) {
		h.seen = append(h.seen, p)
	}
}

// guess returns the excess that a place seems to have, or −∞ if it is not worth a run.
func (h *searcher) guess(p place) float64 {
	s, shares := h.surfaceAt(p)
	means := s.guess(shares)
	if distance, _ := nearest(s.knots, shares); distance < seenWithin || means == nil && s.useless != nil {
		return math.Inf(-1)
	}
	unexplored := means == nil
	if unexplored {
		means = func(measure.Metric) float64 { return math.NaN() }
	}
	values := claim.ValuesAt(p.point, means)
	if applies, _ := h.claim.Applies(values); !applies {
		return math.Inf(-1)
	}
	reading, err := h.claim.ReadAt(values)
	if errors.As(err, new(*formula.Error)) {
		return math.Inf(-1)
	} else if unexplored || err != nil {
		return math.MaxFloat64
	}
	return h.claim.Excess(reading.Error())
}

// draw returns places all over the regions that have ranges.
func (h *searcher) draw(ctx context.Context) (places []place) {
	random, count := rand.New(rand.NewPCG(h.seed, 0)), 0.0
	for _, r := range h.regions {
		wanted := triedAlong / triedAcross * 1.0
		for _, d := range r.Dimensions {
			if d.IsRange {
				wanted *= triedAcross
			} else {
				wanted *= float64(d.Count)
			}
		}
		count = min(mostTried, count+wanted)
	}
	for i := 0; float64(i) < count && ctx.Err() == nil; i++ {
		p := place{region: random.IntN(len(h.regions))}
		if !hasRange(h.regions[p.region]) {
			i--
			continue
		}
		for _, d := range h.regions[p.region].Dimensions {
			if p.at = append(p.at, float64(random.IntN(d.Count))); d.IsRange {
				p.at[len(p.at)-1] = d.Between(random.Float64())
			}
		}
		if request, err := h.regions[p.region].At(p.at); err == nil {
			p.point = request.Point()
			if places = append(places, p); i%(fewestTried/4) == 0 {
				steps := h.claim.Steps(claim.ValuesAt(p.point, func(measure.Metric) float64 { return 0.5 }))
				count = min(count, max(fewestTried, mostSteps/float64(steps)))
			}
		}
	}
	return places
}

func worstFirst(a, b place) int { return cmp.Compare(b.excess, a.excess) }

// explore simulates where the formula seems worst, and so improves its guesses just there.
func (h *searcher) explore(ctx context.Context) error {
	places := h.draw(ctx)
	h.Tried = len(places)
	for run := range passes * runsInPass {
		some := places[:min(shortlist, len(places))]
		if run%runsInPass == 0 {
			some = places
		}
		for i := range some {
			if some[i].excess = h.guess(some[i]); ctx.Err() != nil {
				return ctx.Err()
			}
		}
		if slices.SortStableFunc(some, worstFirst); len(some) == 0 || math.IsInf(some[0].excess, -1) {
			continue
		}
		worstSeen := slices.MinFunc(append(slices.Clip(h.seen), place{}), worstFirst)
		if run >= fewestRuns && some[0].excess < worstSeen.excess+slightlyWorse {
			break
		}
		check, _, err := h.test(ctx, some[0], true)
		if err != nil {
			return err
		}
		h.note(some[0], check)
		if places = places[1:]; math.IsInf(h.excessOf(check), 1) {
			break
		}
	}
	return nil
}

// test judges the claim at a place, on streams that nothing has used.
func (h *searcher) test(ctx context.Context, p place, glance bool) (check Check, request param.Request, err error) {
	if request, err = h.regions[p.region].At(p.at); err != nil {
		return newCheck(p.point).ends(claim.NotApplicable, ""), request, nil //nolint:nilerr // Not every place is a network.
	}
	h.seed++
	request.Seed, request.Workers, request.Budget = h.seed, h.Workers, h.Budget
	if check, err = beforeAnyRun(h.claim, request); err != nil || check.Verdict != "" {
		return check, request, nil //nolint:nilerr // A place at which it takes too many steps is passed over.
	}
	if h.Runs++; h.ran != nil {
		h.ran(1)
	}
	err = site{
		request: request, claims: []claim.Claim{h.claim}, checks: []*Check{&check}, glance: glance,
		alpha: searchAlpha / mostConfirmed / float64(len(h.Claims)), budget: h.Budget, memory: memlimit.Available(),
	}.decide(ctx)
	return check, request, err
}

// confirm tests the worst places afresh, since the worst of many runs is partly the unluckiest.
func (h *searcher) confirm(ctx context.Context) error {
	slices.SortStableFunc(h.seen, worstFirst)
	for _, p := range h.seen[:min(mostConfirmed, len(h.seen))] {
		if p.excess <= 0 {
			break
		}
		check, request, err := h.test(ctx, p, false)
		if err != nil {
			return err
		} else if check.Verdict == claim.Fails {
			h.Found, h.Request = []Check{check}, request
			return h.simplify(ctx, p)
		}
	}
	return nil
}
