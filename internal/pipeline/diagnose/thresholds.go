package diagnose

// These thresholds belong to the test of drift.
const (
	// driftAlpha is the level of each test. It keeps the false alarms of a dozen tests near one run in 1,000.
	driftAlpha = 1e-4
	// Windows is how many windows a run's state is judged on.
	Windows = 8
	// minWindows is the fewest windows that give each half of a run two.
	minWindows = 4
	// FewReplications is the number under which comparing replications has little power, so that
	// the order of a run's parts is tested too.
	FewReplications = 8
	// trendParts is the number of those parts. Of eight values in random order, 1 set in 2,500 is
	// within one swap of being sorted.
	trendParts = 8
	// A backlog that is only filling up grows ever more slowly. One whose late growth is still
	// sustainedGrowth times its early growth is not filling up.
	sustainedGrowth = 0.8
	// roundingError is the relative spread below which a metric does not vary at all.
	roundingError = 1e-12
	// Little's law gives the delay of the delivered packets only if all but mostStranded of the
	// packets were delivered, and the run lasted for leastDelays mean delays.
	mostStranded = 0.05
	leastDelays  = 4
)

// These thresholds say how long a network takes to fill from empty.
const (
	// fillingDelays is how many mean delays a network takes to come a factor of e nearer to its
	// steady backlog. From 2 to 10 were measured, at loads from 0.1 to 0.45.
	fillingDelays = 10
	// Buffers that held fullBufferShare of their capacity over a run can hardly fill further.
	fullBufferShare = 0.9
	// tolerableBias is the relative bias that a steady state may have, which is the default
	// precision. A phase that adds less than this share to the delay need not have filled.
	tolerableBias = 0.01
	// A 99th percentile is about tolerableBias too low if mostEarlyShare of the measured slots cannot exceed it.
	mostEarlyShare = 0.05
	// mostPhases is how many phases are looked at. A deeper one is reached only if over 99
	// attempts in 100 collide.
	mostPhases = 1000
	// leastRetryWaits is how many waits after a first collision a run must last, to have seen their effect.
	leastRetryWaits = 20
	// A cell that sends each packet once has no such waits. Its run must last leastSilences of its slowest devices.
	leastSilences = 4
)

// These thresholds belong to the test of whether nodes are still sinking into deep phases.
const (
	// NotableBias is the most standard errors by which a steady run may be off. A 95% interval with
	// that bias still covers 93 times in 100.
	NotableBias = 0.4
	// A node with a load comes back from a deep phase with a long queue, and sends it in a burst that
	// silences other nodes. The attempts and their success were seen to move up to about knockOnFactor
	// times as far as one node's chain says.
	knockOnFactor = 4
	// negligibleShift is a relative change that no run is precise enough to show.
	negligibleShift = 1e-9
	// mostFailure keeps a chance of failure below 1, so that a jam has a steady state too.
	mostFailure = 1 - 1e-9
	// Nodes that have a packet for swampedShare of the time behave as saturated ones do.
	swampedShare = 0.9
	// A chain that makes over quietFactor times the attempts of its run has too few failures. Its
	// retries fail with at most firstFittedFailure to begin with, unless all attempts do so more often.
	// Their chance of success is then multiplied by fittingStep until it fits, or reaches mostFittedFailure.
	firstFittedFailure = 0.75
	quietFactor        = 1.25
	fittingStep        = 0.95
	mostFittedFailure  = 0.99
)

// These thresholds say when an interval is reliable.
const (
	// FewEvents is the count below which a normal interval is not to be trusted.
	FewEvents = 50
	// fewForP99 deliveries put FewEvents of them beyond the 99th percentile.
	fewForP99 = 100 * FewEvents
	// With a jitter of under littleJitter slots, two timers that meet once do so in many of their periods.
	littleJitter = 8
	// deepFailureError is the factor by which deepFailure was seen to be off, either way.
	deepFailureError = 1.15
	// A part of a variance that a run could not measure is slight if it is under slightVarianceShare
	// of the whole, which leaves an interval under 5% too narrow.
	slightVarianceShare = 0.1
)
