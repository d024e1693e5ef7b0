package finding

import "github.com/alohabench/alohabench/internal/pipeline/measure"

// Warning is a reason not to take a number at face value, or for there being none.
type Warning struct {
	Code    Code
	Classes []string         // that it is about, unless it is about the whole network
	Metrics []measure.Metric // that it is about
	// Asked is what the user or the model set, and Found what the run saw, where a code has such.
	Asked, Found float64
	Few          []Events
	// Text is its sentence, if it has come back from a public summary, which keeps no figures.
	Text string
}

// Events is how many of some kind a run saw.
type Events struct {
	Kind  string
	Count float64
}

// Code names a kind of warning. Result folders store those of a pilot, so they must not change.
type Code string

// The codes.
const (
	// These two have no figures of their own, and are worded from their summary as it then is.
	NotSteady     Code = "not_steady"
	MayNotRecover Code = "may_not_recover"

	JamsLeftOut  Code = "jams_left_out"
	LostInWarmup Code = "lost_in_warmup"

	NoQueues         Code = "no_queues"
	NoPackets        Code = "no_packets"
	NoCollisionCount Code = "no_collision_count"
	NoLittlesLaw     Code = "no_littles_law"
	MeansOnly        Code = "means_only"
	SeenOnce         Code = "seen_once"
	TooShortToStarve Code = "too_short_to_starve"
	FewEvents        Code = "few_events"

	FewWindows     Code = "few_windows"
	OneRunOnly     Code = "one_run_only"
	TooShortToFill Code = "too_short_to_fill"
	OverHorizon    Code = "over_horizon"

	DeepPhasesUnseen Code = "deep_phases_unseen"
	HeavyTail        Code = "heavy_tail"
	FiniteMean       Code = "finite_mean"
	DoubtfulMean     Code = "doubtful_mean"
	InfiniteMean     Code = "infinite_mean"

	FewReplicationsToFit Code = "few_replications_to_fit"
	FewEventsToFit       Code = "few_events_to_fit"
	FewCollisionsToFit   Code = "few_collisions_to_fit"
	ShortWarmupToFit     Code = "short_warmup_to_fit"
	ThroughputIsLoad     Code = "throughput_is_load"

	CutShort         Code = "cut_short"
	NoneThroughYet   Code = "none_through_yet"
	NoneDelivered    Code = "none_delivered"
	FewDeliveries    Code = "few_deliveries"
	FewLosses        Code = "few_losses"
	PrecisionMissed  Code = "precision_missed"
	PilotUnsettled   Code = "pilot_unsettled"
	WarmupShort      Code = "warmup_short"
	PrecisionTooDear Code = "precision_too_dear"
)

// IsOfRun reports whether a warning is said once for a network, whichever of its classes gave rise to it.
func (c Code) IsOfRun() bool { return c == NotSteady || c == OverHorizon || c == CutShort }

// Warn adds a warning that has no figures.
func (s *Summary) Warn(code Code, metrics ...measure.Metric) { s.WarnOf(code, 0, metrics...) }

// WarnOf adds one with what the run found.
func (s *Summary) WarnOf(code Code, found float64, metrics ...measure.Metric) {
	s.Warnings = append(s.Warnings, Warning{Code: code, Metrics: metrics, Found: found})
}
