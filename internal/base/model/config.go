package model

// Observe asks for records beyond the basic counts. They slow the runs that ask for them, and no others.
type Observe struct {
	Delays    bool    // fill Counts.Delays and Counts.AccessDelays
	Phases    bool    // fill Counts.Phases
	Streaks   bool    // fill Counts.Streaks
	Threshold float64 // if positive, fill Counts.SlotsAbove
	Trace     bool    // fill Counts.Trace, with one value for each window
	Controls  bool    // fill Counts.Controls, if the network has control variates
	Fairness  bool    // fill Counts.Fairness
	Devices   bool    // fill the rings and the devices of Counts.Deployment, in a cell with positions
	Age       bool    // measure the age of information, as if the network's Age were set
}

// Config determines a run. Replication i of a Config gives the same Counts on every machine, for
// one EngineVersion.
type Config struct {
	Network
	Start   Start
	Warmup  int64 // the slots that are simulated and discarded, up to 10¹⁵
	Slots   int64 // the slots that are measured after the warm-up, from 1 to 10¹⁵
	Seed    uint64
	Windows int // if positive, the Slots are also counted in this many equal parts
	Observe Observe
	// With a Burst there is no Start, and only Delays can be observed. Slots is then the most that a replication may
	// last after its warm-up, and zero means until the burst drains or jams.
	//
	// A class that has a Load or is saturated is the burst's background. Only such a class has a Buffer, and only a
	// burst with such a class has a Warmup, at the end of which the burst begins.
	Burst Burst

	// These serve the pipeline alone. See [WithTimeline], [WithStaggeredStart] and [WithHeadStart].
	timelinePeriod int64
	staggeredStart bool
	spreadAges     bool // see [WithSpreadAges]
	headStart      HeadStart
	mostAttempts   float64 // see [WithMostAttempts]
	named          Named   // those of the point; see [WithPoint]
}

// IsBurst reports whether the run is of a burst, and not of steady traffic.
func (c Config) IsBurst() bool { return c.Burst != Burst{} }

// The rest of this file has functions in place of methods, since package fastsim makes
// Config public, and with it every method.

// PointOf returns the network of a configuration, with its start or its burst.
func PointOf(c Config) Point {
	p := Point{Network: c.Network, Start: c.Start, Burst: c.Burst, Named: c.named}
	p.Age = p.Age || c.Observe.Age
	return p
}

// WithPoint returns a configuration with the network, the start and the burst of a point.
func WithPoint(c Config, p Point) Config {
	c.Network = p.Network
	c.Start = p.Start
	c.Burst = p.Burst
	c.named = p.Named
	return c
}

// Of returns the model of a valid configuration.
func Of(c Config) Model { return PointOf(c).Model() }

// OfNetwork returns the model of a valid network that starts empty, under steady traffic.
func OfNetwork(n Network) Model { return Point{Network: n}.Model() }

// Label describes the point of a configuration in a few words.
func Label(c Config) string { return PointOf(c).String() }

// TimelineStart returns the slot at which a timeline begins. That of steady traffic shows the warm-up too, and that of
// a burst begins with the burst.
func TimelineStart(c Config) int64 {
	if c.IsBurst() {
		return c.Warmup
	}
	return 0
}

// TimelineSlots returns the slots that a timeline of the whole run covers.
func TimelineSlots(c Config) int64 { return c.Warmup + c.Slots - TimelineStart(c) }

// WithTimeline returns a configuration whose run is also counted in periods of some slots,
// from its [TimelineStart]. A period of 0 asks for no timeline. Cutting a run into
// periods changes its random draws, as another number of Windows would.
func WithTimeline(c Config, periodSlots int64) Config {
	c.timelinePeriod = periodSlots
	return c
}

// TimelinePeriod returns the slots in each period of a configuration's timeline, or 0 if it has none.
func TimelinePeriod(c Config) int64 { return c.timelinePeriod }

// WithStaggeredStart returns a configuration in which the nodes that start busy are out of
// step, as a long outage would leave them.
func WithStaggeredStart(c Config) Config {
	c.staggeredStart = true
	return c
}

// HasStaggeredStart reports whether a configuration came from [WithStaggeredStart].
func HasStaggeredStart(c Config) bool { return c.staggeredStart }

// WithSpreadAges returns a configuration in which the nodes that wait by their age do not all begin with an age of 0.
// Their ages are spread evenly over the wait that follows a delivery.
func WithSpreadAges(c Config) Config {
	c.spreadAges = true
	return c
}

// HasSpreadAges reports whether a configuration came from [WithSpreadAges].
func HasSpreadAges(c Config) bool { return c.spreadAges }

// WithMostAttempts returns the configuration of a burst in which a replication stops soon after it has made some
// attempts, as it does at the end of its Slots. Zero means no limit. A replication that drains sooner is not changed.
func WithMostAttempts(c Config, attempts float64) Config {
	c.mostAttempts = attempts
	return c
}

// HasUsedUpAttempts reports whether a replication that has made some attempts must stop. See [WithMostAttempts].
func HasUsedUpAttempts(c *Config, made float64) bool {
	return c.mostAttempts > 0 && made >= c.mostAttempts
}

// TellsNodesApart reports whether the records need a node to keep its identity while it is idle.
func TellsNodesApart(o Observe) bool { return o.Streaks || o.Trace || o.Fairness }
