package diagnose

// Drift.
const (
	// driftAlpha keeps the false alarms of a dozen tests near one run in 1,000.
	driftAlpha = 1e-4
	// Windows is how many a run's state is judged on, and minWindows the fewest that give each half two.
	Windows    = 8
	minWindows = 4
	// With fewer replications than FewReplications, comparing them has little power, and the order
	// of trendParts is tested too. Of eight values in random order, 1 set in 2,500 is within a swap of sorted.
	FewReplications = 8
	trendParts      = 8
	// A backlog that is only filling up grows ever more slowly. One whose late growth is still
	// this share of its early growth is not.
	keptGrowth = 0.8
	// rounding is the relative spread below which a metric does not vary at all.
	rounding = 1e-12
	// Little's law gives the delay of those delivered only if all but mostStranded of the packets
	// were, and the run lasted leastDelays of them.
	mostStranded = 0.05
	leastDelays  = 4
)

// Filling from empty.
const (
	// fillingDelays is how many mean delays a network takes to fill, for each factor of e.
	// From 2 to 10 were measured at loads from 0.1 to 0.45.
	fillingDelays = 10
	// Buffers that held fullBuffers of their capacity over a run can hardly fill further.
	fullBuffers = 0.9
	// mostUnfilled is the bias that a steady state may have: the default precision. A phase
	// that adds less than that share to the delay need not have filled.
	mostUnfilled = 0.01
	// mostPhases are looked at. Only with a collision in over 99 attempts of 100 is one more reached.
	mostPhases = 1000
	// leastRetries is how many waits after a first collision a run must last, to have seen their effect.
	leastRetries = 20
)

// Collapse.
const (
	// With under this share of its nodes busy, a network is plainly not swamped. Above it lie
	// networks near capacity, which swing widely.
	clearBusy = 0.7
	// At gridlockedSenders on each channel in a slot, under 1 Poisson attempt in 1,000 is alone.
	// gridlockedShare allows ten times that, for senders that come in bunches.
	gridlockedSenders = 8
	gridlockedShare   = 0.01
	// A jam lowers the share of lone attempts to under this share of the best replication's,
	// which the windows of a working network do not stray to.
	jammedShare = 0.8
	// beyondChance, in standard deviations of a count of packets, is met once in 10⁹ windows.
	beyondChance = 6
	// With finite buffers or a retry limit, every jam ends some day. One counts as lasting if it outlives
	// LastingArrivals or, where it has so many senders that those cost too much, LastingWork over FewReplications.
	LastingArrivals = 3e4
	LastingWork     = 2e7
)

// Reliability.
const (
	// FewEvents is the count below which a normal interval is not to be trusted.
	FewEvents = 50
	// fewForP99 deliveries put that many beyond the 99th percentile.
	fewForP99 = 100 * FewEvents
	// With under littleJitter slots, two timers that meet once do so in many of their periods.
	littleJitter = 8
	// deepError is the factor by which deepFailure was seen to be off, either way.
	deepError = 1.15
	// Phases that a run seldom reached are slight if they add under this share to the variance of what
	// a packet costs, which leaves an interval under 5% too narrow.
	slightVariance = 0.1
)
