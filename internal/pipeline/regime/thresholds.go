package regime

// These thresholds say when a network fails to carry its load.
const (
	// NotableLoss is the share of packets lost from which a load counts as not carried.
	NotableLoss = 0.01
	// chanceDeviations is how many standard deviations a count of packets must be from zero to be
	// more than chance. A Poisson count strays so far once in 10⁹ stretches.
	chanceDeviations = 6
)

// These thresholds are shares of the nodes that have a packet.
const (
	// swampedBusyShare is reached in a collapse. A working network near its capacity comes close,
	// but its queues keep emptying.
	swampedBusyShare = 0.98
	// Under calmBusyShare a network is plainly not swamped. Above it lie networks near their
	// capacity, which swing widely.
	calmBusyShare = 0.7
)

// These thresholds grade contention. A clear share is the share of attempts that no other sender
// stopped. Senders are counted in multiples of the number at which the channels carry the most.
const (
	// Retries can sustain themselves only with about two senders or more on a channel, and two
	// Poisson senders leave a clear share of e⁻² = 0.135.
	selfSustainingClearShare = 0.15
	// With gridlockSenders, under 1 Poisson attempt in 1,000 is alone. gridlockClearShare allows
	// ten times that, for senders that come in bunches.
	gridlockSenders    = 8
	gridlockClearShare = 0.01
	// With deadSenders, under one slot in 10¹⁵ has a lone sender.
	deadSenders = 40
	// A jam lowers the clear share to under jammedClearRatio times that of a working replication.
	// The windows of a working network do not stray so far.
	jammedClearRatio = 0.8
)

// With finite buffers or a retry limit, every jam ends some day. These thresholds say when a jam
// has gone on for so long that its end is no comfort. Each is for one replication.
const (
	// lastingPackets is how many arrivals a jam must outlive, or how many packets it must lose.
	lastingPackets = 3e4
	// In a large network, a jam must also outlive lastingPacketsPerNode arrivals at each node, as
	// a shorter one may be no more than the first backlog going through.
	lastingPacketsPerNode = 2
	// lastingWork is the events after which a jam counts as lasting, where it has so many senders
	// that simulating lastingPackets arrivals would cost too much.
	lastingWork = 2.5e6
	// Dropping a backlog, and all that arrives meanwhile, loses under backlogLossFactor times the
	// backlog's own packets. Only greater losses show a jam that keeps itself going.
	backlogLossFactor = 4
)

// From oftenJammedShare of the time, jams that come and go make a network as congested on average
// as one that stays jammed.
const oftenJammedShare = 0.1
