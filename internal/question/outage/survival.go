package outage

import (
	"cmp"
	"context"
	"math"
	"time"

	"gonum.org/v1/gonum/mathext"

	"github.com/alohabench/alohabench/internal/base/input"
	"github.com/alohabench/alohabench/internal/base/show"
	"github.com/alohabench/alohabench/internal/pipeline/measure"
	"github.com/alohabench/alohabench/internal/search"
)

const (
	// A length passes if the network survives it every time, in as many outages as workPerLength events pay for,
	// within these limits. The fresh outages that bound the chance of survival are freshPerTrial times as many.
	workPerLength = 2e7
	fewestTrials  = 20
	mostTrials    = 100
	freshPerTrial = 2
	// survivalWork is the events after which the search makes do with the longest length that has passed.
	survivalWork = 4e8

	// Lengths move by a factor of lengthStep, and go up by at most mostSteps of those, until one fails.
	lengthStep = 4
	mostSteps  = 8
	// resolution is the ratio of two lengths between which the limit is known well enough.
	resolution = 1.1
	// lengthDigits is the significant digits of a length that is tried, which is all that the resolution supports.
	lengthDigits = 2
)

// Survival is the longest outage that a network was found to survive nearly always.
type Survival struct {
	Slots int64 // the length of that outage; 0 if the network did not always survive even one slot
	// Tried is a number of fresh outages of that length, and Recovered is those after which the network recovered.
	Tried, Recovered int
	Beyond           int64 // the shortest length that it did not always survive, or 0 if there was none
}

// Range is how far the search for the longest outage has come.
type Range struct {
	Survived int64 // the longest outage so far that was survived every time, in slots; or 0
	Beyond   int64 // the shortest that was not; or 0
	SlotTime time.Duration
}

// AtLeast returns a lower bound, at 95% confidence, on the chance that the network survives such an outage.
func (s Survival) AtLeast() float64 { return leastChance(s.Recovered, s.Tried, measure.Alpha) }

// leastChance is Clopper and Pearson's lower bound on the chance of an event that was seen in some of a number of
// independent trials. The bound is too high with a probability of at most alpha.
func leastChance(seen, trials int, alpha float64) float64 {
	if seen == 0 {
		return 0
	}
	return mathext.InvRegIncBeta(float64(seen), float64(trials-seen+1), alpha)
}

// outageSampler runs outages of any length.
type outageSampler interface {
	// sample runs a number of outages of some slots, on consecutive random streams.
	sample(ctx context.Context, slots int64, firstStream, count int) (Fates, error)
}

// simulatedOutages is the real outageSampler. To survive, a network must get back to its usual backlog.
type simulatedOutages struct {
	experiment Experiment
	options    RunOptions
}

func (s simulatedOutages) sample(ctx context.Context, slots int64, firstStream, count int) (Fates, error) {
	experiment := s.experiment
	experiment.OutageSlots = slots
	experiment.LateStart = 0
	experiment.Level = experiment.UsualBacklog
	return experiment.Sample(ctx, s.options, firstStream, count)
}

// survivalSearch is one search for the longest outage that a network survives.
type survivalSearch struct {
	request    Request
	outages    outageSampler
	budget     *search.Budget
	nextStream int
	trials     int   // the outages that a length must survive in order to pass
	reached    Range // so far
}

// findLongestSurvived searches from the length that the user asked about, given the fates of those outages.
// The search chooses a length because its outages were survived, so only fresh outages can bound the chance.
func (r Request) findLongestSurvived(ctx context.Context, outages outageSampler, asked Fates) (*Survival, error) {
	s := &survivalSearch{
		request:    r,
		outages:    outages,
		budget:     search.NewBudget(r.withinBudget(survivalWork)),
		nextStream: survivalStream,
		trials:     fewestTrials,
		reached:    Range{SlotTime: r.SlotTime},
	}
	bracket, err := s.bracketLimit(ctx, r.OutageSlots, asked)
	if err != nil {
		return nil, err
	}
	survival := &Survival{Slots: int64(bracket.Passed.Value), Beyond: int64(bracket.Failed.Value)}
	if survival.Slots == 0 {
		return survival, nil
	}
	fresh, err := s.sample(ctx, survival.Slots, freshPerTrial*s.trials)
	if err != nil {
		return nil, err
	}
	survival.Tried = fresh.Count()
	survival.Recovered = fresh.Recovered
	return survival, nil
}

// bracketLimit returns the longest length that passed and the shortest that did not.
func (s *survivalSearch) bracketLimit(ctx context.Context, askedSlots int64, asked Fates) (search.Bracket, error) {
	askedPasses, err := s.askedPasses(ctx, askedSlots, asked)
	if err != nil {
		return search.Bracket{}, err
	}
	known := search.Bracket{}.With(float64(askedSlots), search.Reading{Passes: askedPasses})
	s.report(askedSlots, askedPasses)

	longestAllowed := float64(cmp.Or(s.request.Budget, input.MaxSlots))
	lengths := search.Bisection{
		Least:      1,
		Most:       min(longestAllowed, roundLength(float64(askedSlots)*math.Pow(lengthStep, mostSteps))),
		Resolution: resolution,
		Step:       func(float64) float64 { return lengthStep },
		Round:      roundLength,
	}
	if !askedPasses {
		// There is no answer until some length passes, so the budget does not end this descent.
		known, _, err = lengths.Run(ctx, known, func(slots float64) (search.Reading, error) {
			passes, err := s.alwaysSurvives(ctx, int64(slots))
			return search.Reading{Passes: passes, Final: passes}, err
		})
		if err != nil {
			return known, err
		}
	}
	lengths.Budget = s.budget
	known, _, err = lengths.Run(ctx, known, func(slots float64) (search.Reading, error) {
		passes, err := s.alwaysSurvives(ctx, int64(slots))
		return search.Reading{Passes: passes}, err
	})
	return known, err
}

// askedPasses decides the length that the user asked about. It runs more outages only if those were too few.
func (s *survivalSearch) askedPasses(ctx context.Context, slots int64, asked Fates) (bool, error) {
	switch {
	case asked.Collapsed > 0:
		return false, nil
	case asked.Recovered >= fewestTrials:
		return true, nil
	}
	return s.alwaysSurvives(ctx, slots)
}

// alwaysSurvives reports whether the network recovers from every one of s.trials outages of a length. Most lengths
// that fail do so at once, so the outages come in growing batches. The first shows how many can be afforded.
func (s *survivalSearch) alwaysSurvives(ctx context.Context, slots int64) (bool, error) {
	survived := 0
	_, err := search.Lengthening{First: pilotReplications}.Run(ctx, func(batch float64) (search.Look, error) {
		fates, err := s.sample(ctx, slots, min(int(batch), s.trials-survived))
		if err != nil || fates.Recovered < fates.Count() {
			return search.Look{Decided: true}, err
		}
		if survived == 0 {
			s.trials = fates.affordable(s.request.withinBudget(workPerLength), fewestTrials, mostTrials)
		}
		survived += fates.Recovered
		return search.Look{Decided: survived == s.trials}, nil
	})
	if err != nil {
		return false, err
	}
	s.report(slots, survived == s.trials)
	return survived == s.trials, nil
}

// report narrows the range by what was found of one length, and tells the request of it.
func (s *survivalSearch) report(slots int64, passes bool) {
	if passes {
		s.reached.Survived = slots
	} else {
		s.reached.Beyond = slots
	}
	if s.request.Reached != nil {
		s.request.Reached(s.reached)
	}
}

// sample runs outages on streams that the search has not used yet, and charges them to its budget.
func (s *survivalSearch) sample(ctx context.Context, slots int64, count int) (Fates, error) {
	fates, err := s.outages.sample(ctx, slots, s.nextStream, count)
	s.nextStream += count
	s.budget.Spend(fates.work)
	return fates, err
}

// roundLength returns a whole number of slots with no more than lengthDigits significant digits.
func roundLength(slots float64) float64 { return math.Round(show.Round(slots, lengthDigits)) }
