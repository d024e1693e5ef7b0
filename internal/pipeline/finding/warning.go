package finding

import (
	"slices"

	"github.com/alohabench/alohabench/internal/pipeline/measure"
)

// Warning is a reason not to take a number at face value, or the reason why a number is missing.
type Warning struct {
	Code    Code
	Classes []string         // the classes that it is about; nil means the whole network
	Metrics []measure.Metric // the metrics that it is about
	// Asked is what the user or the model set, and Found is what the run saw, where the code has such figures.
	Asked, Found float64
	Few          []Events // for the code FewEvents
	// Text is the warning's sentence, if the warning has come back from a public summary, which keeps no figures.
	Text string
}

// Events is how many events of some kind a run saw.
type Events struct {
	Kind  string
	Count float64
}

// Code names a kind of warning. Result folders store the codes of a pilot, so the values must not change.
type Code string

// These warnings are about the state of the network. The first two have no figures of their own,
// and are worded from the summary that holds them.
const (
	NotSteady     Code = "not_steady"      // some metrics were still drifting
	MayNotRecover Code = "may_not_recover" // the network is not known to recover from a deep backlog
	JamsLeftOut   Code = "jams_left_out"   // the means describe only the time between jams
	LostInWarmup  Code = "lost_in_warmup"  // what the starting backlog lost fell in the warm-up, and was not counted
)

// These warnings explain a metric that is missing, or that rests on little.
const (
	NoQueues         Code = "no_queues"           // a saturated network has no backlog or delay
	NoPackets        Code = "no_packets"          // there was no packet to measure on
	NoCollisionCount Code = "no_collision_count"  // collisions are not counted in this kind of network
	NotStored        Code = "not_stored"          // some replications were stored in a format that lacks a metric's counts
	NoLittlesLaw     Code = "no_littles_law"      // too many packets stayed behind for the backlog to give the delay
	MeansOnly        Code = "means_only"          // one replication gives no intervals
	SeenOnce         Code = "seen_once"           // only one replication saw the events that a metric counts
	TooShortToStarve Code = "too_short_to_starve" // the run cannot show whether some nodes are never heard
	FewEvents        Code = "few_events"          // there were too few events for a normal interval
	CutRounds        Code = "cut_rounds"          // the slots are no whole number of rounds, each of which has Found
)

// These warnings are about the test of drift.
const (
	FewWindows     Code = "few_windows"       // the run has too few windows to be tested
	OneRunOnly     Code = "one_run_only"      // one replication cannot rule drift out
	TooShortToFill Code = "too_short_to_fill" // the run ended before its queues could have filled
	StillSinking   Code = "still_sinking"     // nodes still sink into deep phases; Found is the steady success probability, or 0
	AgeUnsettled   Code = "age_unsettled"     // the age was still growing, or the run was too short for it
	OverHorizon    Code = "over_horizon"      // the drifting means hold only for a run of this length
)

// These warnings are about the heavy tail that a deep backoff gives to the service time.
const (
	AccessTailUnseen  Code = "access_tail_unseen"  // a moment of the access delay rests on phases that few packets reached
	InfiniteAccess    Code = "infinite_access"     // a moment of the access delay is infinite
	DeepPhasesUnseen  Code = "deep_phases_unseen"  // few packets reached the last phase
	HeavyTail         Code = "heavy_tail"          // there is no last phase, and only the buffers bound the backlog
	FiniteMean        Code = "finite_mean"         // the mean delay is finite, but its interval is unreliable
	DoubtfulMean      Code = "doubtful_mean"       // the mean delay may be infinite
	InfiniteMean      Code = "infinite_mean"       // the mean delay is infinite
	DoubtfulByCapture Code = "doubtful_by_capture" // nodes that hold the channel in turn may make the mean delay infinite
	InfiniteByCapture Code = "infinite_by_capture" // they do make it infinite
	Silenced          Code = "silenced"            // some nodes are in effect silenced for good
)

// These warnings are about control variates. All but the last say why the means were left plain.
const (
	FewReplicationsToFit Code = "few_replications_to_fit"
	FewEventsToFit       Code = "few_events_to_fit"
	FewCollisionsToFit   Code = "few_collisions_to_fit"
	ShortWarmupToFit     Code = "short_warmup_to_fit"
	ThroughputIsLoad     Code = "throughput_is_load" // nothing is lost, so the throughput needed no estimate
)

// These warnings are about a burst.
const (
	CutShort       Code = "cut_short"        // the metrics count only what got through before the run stopped
	NoneThroughYet Code = "none_through_yet" // no packet had got through when the run stopped
	NoneDelivered  Code = "none_delivered"   // every packet was lost
	FewDeliveries  Code = "few_deliveries"   // too few packets were delivered for a normal interval
	FewLosses      Code = "few_losses"       // too few packets were lost for a normal interval

	BackgroundFails     Code = "background_fails"     // a pilot run of the background alone jammed or collapsed
	BackgroundUnsettled Code = "background_unsettled" // that pilot run found no steady state
)

// These warnings are about the lengths of a run.
const (
	PrecisionMissed  Code = "precision_missed"   // an interval came out wider than was asked for
	PilotUnsettled   Code = "pilot_unsettled"    // the pilot found no steady state within its budget
	WarmupShort      Code = "warmup_short"       // the warm-up that was given is shorter than the pilot advises
	WarmupTooDear    Code = "warmup_too_dear"    // a steady state would take a warm-up of Found slots, which is too much work
	NeverSettles     Code = "never_settles"      // no warm-up that a run may have would reach a steady state
	PrecisionTooDear Code = "precision_too_dear" // the precision would take more slots than the budget allows
)

// IsOfRun reports whether a warning is about the run as a whole, whichever class gave rise to it.
func (c Code) IsOfRun() bool { return c == NotSteady || c == OverHorizon || c == CutShort }

// HasWarning reports whether the summary has a warning with some code.
func (s Summary) HasWarning(code Code) bool {
	return slices.ContainsFunc(s.Warnings, func(warning Warning) bool { return warning.Code == code })
}

// Warn adds a warning that has no figures.
func (s *Summary) Warn(code Code, metrics ...measure.Metric) { s.WarnOf(code, 0, metrics...) }

// WarnOf adds a warning with a figure that the run found.
func (s *Summary) WarnOf(code Code, found float64, metrics ...measure.Metric) {
	s.Warnings = append(s.Warnings, Warning{Code: code, Metrics: metrics, Found: found})
}
