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
)

const (
	// maxQ is the largest backoff factor that is tried.
	maxQ = 0.99
	// mostDoublings bounds the growth and the window of a setting, each at a wait of about 10⁹ slots.
	mostDoublings = 29
	// firstWindow is where the search for a window starts, if the network has none.
	firstWindow = 4
	// An infinite cutoff has no last phase, so its growth is that over endlessPhases phases.
	endlessPhases = 8
)

// space holds the settings that a request leaves open, and turns each of them into a network.
type space struct {
	whole   model.Point
	classes []model.Member // with each range at its high end; a network without classes is its own single class
	tuned   []int          // the indices of the classes that get the setting
	cutoffs []int          // those to compare, with the likeliest to win first

	freeQ, freeCutoff, freeWindow bool

	variables  []variable
	firstValid positions // the first place of a scan at which the model takes the network
	// startsUncrowded means that a retry limit is no substitute for enough backoff, even in a first guess.
	startsUncrowded bool
}

func newSpace(request Request) (space, error) {
	s := space{whole: request.point(), startsUncrowded: !request.traffic().hasSteadyState}
	if s.whole.MembersOrSelf() == nil {
		return s, s.whole.Validate()
	}
	var err error
	s.variables, err = readVariables(request)
	if err != nil {
		return s, err
	}
	corners := s.corners()
	s.classes = s.withRangesAt(corners[len(corners)-1]).MembersOrSelf()
	if err := s.selectClasses(request); err != nil {
		return s, err
	}
	if s.hasRanges() {
		request.KeepQ, request.KeepCutoff = s.keptBesideRanges(request)
	}

	retries := s.mostRetries()
	givenCutoff := reachedCutoff(s.classes[s.tuned[0]].Network)
	backsOff := retries > 0 && (!request.KeepCutoff || givenCutoff > 0)
	s.freeQ = backsOff && !request.KeepQ
	s.freeCutoff = retries > 0 && !request.KeepCutoff
	s.freeWindow = request.ChooseWindow
	if len(s.axes()) == 0 && !s.freeCutoff {
		return s, nothingToChoose(retries, givenCutoff)
	}

	s.cutoffs = []int{min(givenCutoff, retries)}
	if givenCutoff == model.Infinite && retries == maxCutoff {
		s.cutoffs = []int{model.Infinite}
	}
	if s.freeCutoff {
		s.cutoffs = usualCutoffs(retries, s.freeQ)
	}
	if err := s.findFirstValid(); err != nil {
		return s, err
	}
	if s.freeCutoff && s.freeQ && retries == maxCutoff {
		s.cutoffs = fitToCrowd(s.cutoffs, contenders(s.sample()))
	}
	return s, nil
}

// hasRanges reports whether the space has more than the backoff, whose shape the search knows something of.
func (s space) hasRanges() bool { return len(s.variables) > 0 }

// hasRangeOf reports whether a parameter has a range.
func (s space) hasRangeOf(name string) bool {
	return slices.ContainsFunc(s.variables, func(v variable) bool { return v.name == name })
}

// keptBesideRanges decides which of q and the cutoff stay as they are. A request with ranges has named what is to be
// chosen, so both stay unless the network could not be simulated without them.
func (s space) keptBesideRanges(request Request) (keepsQ, keepsCutoff bool) {
	cutoff, _ := model.ParamNamed("cutoff")
	// An end of a range may be a special case, as a q0 of 1 is, so the question is put inside the ranges.
	inside := s.withRangesAt(s.scanned()[0]).MembersOrSelf()
	var lacksQ, lacksCutoff bool
	for _, i := range s.tuned {
		class := inside[i]
		mayLackCutoff := !request.KeepCutoff && !s.hasRangeOf(cutoff.Name) && class.Cutoff == 0
		lacksOwnCutoff := mayLackCutoff && cutoff.MustBeGiven(class.Point)
		lacksCutoff = lacksCutoff || lacksOwnCutoff
		lacksQ = lacksQ || class.Q == 0 && (lacksOwnCutoff || s.classes[i].Cutoff > 0)
	}
	hasOwnRule := hasRule(s.classes[s.tuned[0]])
	return request.KeepQ || !lacksQ || hasOwnRule, !lacksCutoff || hasOwnRule
}

// findFirstValid looks for a place inside the ranges at which the model takes the network. If there is none, it returns
// the refusal of the first place. That the model takes an end will not do, as a q0 of 1 is taken beside any window.
func (s *space) findFirstValid() error {
	var refusal error
	for _, place := range s.scanned() {
		s.firstValid = place
		err := s.pointAt(s.binaryBackoff(s.cutoffs[0])).Validate()
		if err == nil {
			return s.checkLeavesAChoice()
		}
		refusal = cmp.Or(refusal, err)
	}
	return refusal
}

// checkLeavesAChoice refuses a range of whole numbers if the model takes its low end, and neither the next number nor
// the high end. The low end is then a default that the network cannot leave, as a cell cannot leave a decode of 1.
func (s space) checkLeavesAChoice() error {
	valid := s.binaryBackoff(s.cutoffs[0])
	for i, v := range s.variables {
		if !v.isWhole || valid.varied[i] > 0 {
			continue
		}
		next, last := valid, valid
		next.varied[i] = v.positionOf(v.low + 1)
		last.varied[i] = v.length()
		if err := s.pointAt(next).Validate(); err != nil && !s.isValid(last) {
			return err
		}
	}
	return nil
}

// reachedCutoff returns the cutoff of a class. Under a retry limit, an infinite one becomes the last phase that a
// packet can reach, which is the same network.
func reachedCutoff(class fastsim.Network) int {
	if class.Cutoff == model.Infinite && class.MaxAttempts > 0 {
		return max(1, class.MaxAttempts-1)
	}
	return class.Cutoff
}

// hasRule reports whether a rule, a protocol or the standard of a cell takes the place of a class's q and cutoff.
func hasRule(class model.Member) bool {
	return class.SendRule != "" || class.WindowRule != "" || !class.Protocol.IsZero() ||
		model.RetriesAsLoRaWAN(class.Network)
}

// isTuned reports whether a search may change a class, given the key of the class that the user named. If that is empty,
// it may change every class but the background of a burst.
func isTuned(class model.Member, key string) bool {
	if key == "" {
		return !class.IsBackground
	}
	return model.ClassKey(class.Name) == key
}

// selectClasses finds the classes to tune: the one that is named, or else all that have no rule. A rule leaves no
// backoff to choose, but ranges can still be searched beside it.
func (s *space) selectClasses(request Request) error {
	name := request.Vary
	var named []int
	for i, class := range s.classes {
		if !isTuned(class, model.ClassKey(name)) {
			continue
		}
		named = append(named, i)
		if !hasRule(class) {
			s.tuned = append(s.tuned, i)
		}
	}
	switch {
	case s.tuned != nil:
		return nil
	case named != nil && s.hasRanges():
		s.tuned = named
		return nil
	case named != nil && !s.classes[named[0]].Protocol.IsZero():
		return refuseProtocol(s.classes[named[0]], request.Origin.Typed)
	case named != nil && model.RetriesAsLoRaWAN(s.classes[named[0]].Network):
		return refuseCell(s.classes[named[0]], request)
	case name == model.GatewaysName && s.whole.IsCell():
		return refuseVary(name, "the number of gateways is for aloha capacity to find", "a class, or a range")
	case name != "":
		return &input.Error{
			Field:   "vary",
			Value:   strconv.Quote(name),
			Reason:  "is no class of the network whose backoff can be chosen",
			Allowed: "a class with no rule, or a range such as window=16..4096",
		}
	}
	rule, _ := model.ParamNamed("send-rule")
	if s.classes[0].SendRule == "" {
		rule, _ = model.ParamNamed("window-rule")
	}
	return &input.Error{
		Field:   rule.Name,
		Value:   rule.Get(s.classes[0].Point),
		Reason:  "has no q or window to choose",
		Allowed: "without a rule; a study can compare rules",
	}
}

// mostRetries returns the largest retry limit of a tuned class. No limit counts as maxCutoff retries.
func (s space) mostRetries() int {
	most := 0
	for _, i := range s.tuned {
		attempts := cmp.Or(s.classes[i].MaxAttempts, maxCutoff+1)
		most = max(most, attempts-1)
	}
	return most
}

// nothingToChoose refuses a request in which nothing is open, and blames the value that closed the last choice.
func nothingToChoose(retries, cutoff int) error {
	refusal := &input.Error{
		Field:   "cutoff",
		Value:   CutoffText(cutoff),
		Reason:  "leaves nothing to choose, as q is fixed too",
		Allowed: "without one of the two, with the window auto, or with a range to vary",
	}
	switch {
	case retries == 0:
		refusal.Field = "retry-limit"
		refusal.Value = "0"
	case cutoff > 0:
		return refusal
	}
	refusal.Reason = "leaves nothing to choose, as no packet ever backs off"
	refusal.Allowed = "1 or more, with the window auto, or with a range to vary"
	return refusal
}

// binaryBackoff returns the setting of a cutoff with q = 1/2, and with the network's own window.
func (s space) binaryBackoff(cutoff int) setting {
	binary := setting{cutoff: cutoff, growth: phasesOf(cutoff), varied: s.firstValid}
	if s.freeWindow {
		window := cmp.Or(s.classes[s.tuned[0]].ContentionWindow, firstWindow)
		binary.window = math.Log2(float64(window))
	}
	return binary
}

// sample returns the model at one valid setting, for questions whose answer is the same at all settings.
func (s space) sample() model.Model {
	return s.pointAt(s.binaryBackoff(s.cutoffs[0])).Model()
}

// firstGuess returns a setting that is likely to be stable. In its last phase, a backlog at every node makes
// under one attempt on each channel. A retry limit thins a steady backlog by itself, so binary backoff will then do.
func (s space) firstGuess(cutoff int) setting {
	guess := s.binaryBackoff(cutoff)
	switch {
	case cutoff == model.Infinite:
		guess.growth = -endlessPhases * math.Log2(1-1/math.E) // This q carries the most among many nodes.
	case s.startsUncrowded && s.freeWindow && !s.freeQ:
		network := s.pointAt(guess).Model().WithoutBackground()
		inLastPhase := contenders(network) * network.AttemptSlots(0) / network.DeepestAttemptSlots()
		guess.window = min(mostDoublings, guess.window+max(0, math.Ceil(math.Log2(inLastPhase))))
	case s.startsUncrowded || s.classes[s.tuned[0]].MaxAttempts == 0:
		guess.growth = max(1, math.Ceil(math.Log2(contenders(s.sample())))+1)
	}
	return guess
}

// withRangesAt returns the request's point with the values of its variables at some positions.
func (s space) withRangesAt(place positions) model.Point {
	point := s.whole
	for i, v := range s.variables {
		value, _ := v.valueAt(place[i])
		point, _ = v.set(point, value) // Both ends of the range have been set once already.
	}
	return point
}

// pointAt returns the network and any burst with a setting. The result may lie outside the model's range.
func (s space) pointAt(to setting) model.Point {
	point := s.withRangesAt(to.varied)
	classes := point.MembersOrSelf()
	for _, i := range s.tuned {
		s.setBackoff(&classes[i].Point, to)
	}
	if point.Classes.IsEmpty() {
		return classes[0].Point
	}
	return point.WithMembers(classes)
}

// setBackoff gives a class the parts of a setting's backoff that are being chosen.
func (s space) setBackoff(class *model.Point, to setting) {
	if s.freeWindow {
		class.ContentionWindow = int(math.Round(math.Exp2(to.window)))
		class.WindowFraction = 0
		class.Q0 = 0
	}
	if !s.hasRanges() {
		class.Cutoff = reachedCutoff(class.Network)
	}
	if class.MaxAttempts == 1 {
		return // This class never backs off.
	}
	if s.freeCutoff {
		class.Cutoff = to.cutoff
	}
	if s.hasRangeOf("cutoff") {
		to.cutoff = max(1, class.Cutoff)
	}
	if s.freeQ {
		class.Q = roundDown(min(maxQ, math.Exp2(-to.growth/phasesOf(to.cutoff))), to.cutoff)
	}
}

// networkAt returns the network of [space.pointAt].
func (s space) networkAt(to setting) fastsim.Network { return s.pointAt(to).Network }

// isValid reports whether the model accepts the network with a setting.
func (s space) isValid(at setting) bool { return s.pointAt(at).Validate() == nil }

// roundDown keeps the digits of q that matter at a cutoff. Rounding down errs on the side of recovery.
func roundDown(q float64, cutoff int) float64 {
	digits := 3
	if cutoff > 4 && cutoff != model.Infinite {
		digits = 4 // The last phase magnifies an error in q by the cutoff.
	}
	// A q that is round already must survive its trip through a logarithm.
	const floatError = 1e-9
	unit := math.Pow(10, math.Floor(math.Log10(q))-float64(digits-1))
	return show.Round(math.Floor(q/unit+floatError)*unit, digits)
}

// tunedClassOf returns a class of a network that shows the whole setting: one that backs off, if any does.
func (s space) tunedClassOf(network fastsim.Network) model.Member {
	classes := model.Point{Network: network}.MembersOrSelf()
	for _, i := range s.tuned {
		if classes[i].MaxAttempts != 1 {
			return classes[i]
		}
	}
	return classes[s.tuned[0]]
}
