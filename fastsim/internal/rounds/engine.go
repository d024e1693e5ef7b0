package rounds

import (
	"math"

	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/receiver"
	"github.com/alohabench/alohabench/fastsim/internal/record"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
	"github.com/alohabench/alohabench/fastsim/internal/wheel"
	"github.com/alohabench/alohabench/internal/base/protocol"
	"github.com/alohabench/alohabench/internal/base/tally"
)

// Engine simulates one replication after another, in the same memory.
type Engine struct {
	*nodes.Network
	machine      *protocol.Machine
	frame        *receiver.Frame
	senderDraw   *senderDraw
	formulaDraws variate.Words

	heads       []wheel.Packet // of every busy node, with the senders first
	round       round
	firstCopies []uint32 // see [receiver.Frame.Decide]
	noneHeard   []uint8  // zeros, for the senders of a collision in runFastPath
	hasOnePlace bool     // see hasOnePlainPlace

	// These serve repeat.go.
	hasBurst        bool
	variablesBefore []float64 // memory for the variables as they were before an update
	outlook         nodes.Outlook

	tickBits uint
	// These are ticks of the epoch.
	stretchStart, now, stretchEnd int64
	nextArrival                   int64

	// A stretch ends early, with the slot in which no work is left or the added packets leave the range (low, high).
	workLeft, low, high int64
	hasRange            bool
	admitsBatches       bool // see admitBefore

	// These serve tests.
	fastPathsDisabled bool
	fastPathRuns      int64
	skippedRounds     int64
}

// New returns an engine for a model whose protocol the receiver steers.
func New(spec record.Spec) *Engine {
	e := &Engine{
		frame:           receiver.NewFrame(spec.Model),
		senderDraw:      newSenderDraw(),
		variablesBefore: make([]float64, len(spec.Protocol.Variables)),
		hasOnePlace:     hasOnePlainPlace(spec.Model),
		tickBits:        spec.TickBits(),
	}
	e.machine = spec.Protocol.NewMachine(e.formulaDraws.FillUniform)
	e.Network = nodes.New(spec, schedule{e})

	// A list that grew to this size by doubling would leave as much garbage again.
	surelyBusy := 0
	for _, c := range e.Classes {
		e.hasBurst = e.hasBurst || c.IsBurst()
		if c.IsBurst() || c.Spec.Traffic.Backlog > 0 {
			surelyBusy += c.Spec.Nodes
		}
	}
	e.heads = make([]wheel.Packet, 0, surelyBusy)
	return e
}

// Begin puts the network in the starting state of a replication.
func (e *Engine) Begin(replication int) {
	e.rekeyRounds(e.Spec.Seed, replication)
	e.Network.Begin(replication)
	if e.Spec.Staggered {
		e.chooseShortcuts() // Those of an earlier replication would change the draws.
		e.rehearseOutage()
	}
}

// Rekey switches to one of a seed's random streams. The state stays as it is.
func (e *Engine) Rekey(seed uint64, stream int) {
	e.rekeyRounds(seed, stream)
	e.Network.Rekey(seed, stream)
}

func (e *Engine) rekeyRounds(seed uint64, stream int) {
	e.frame.Rekey(seed, stream)
	e.senderDraw.rekey(seed, stream)
	e.formulaDraws.Rekey(seed, stream, variate.ForRareDraws)
	e.machine.Rekey()
}

// SetDown begins or ends an outage. No copy is decoded whose slot begins during one.
func (e *Engine) SetDown(down bool) {
	if down == e.frame.IsDown() {
		return
	}
	e.frame.SetDown(down)
	if e.round.isUnderWay {
		e.endRoundAfter(e.frame.Revise(e.timeLeft()))
	}
}

// CloseWindow returns nil, as this engine has no control variates.
func (e *Engine) CloseWindow(tally.Tally) []tally.Control {
	e.FinishRecords()
	return nil
}

// Simulate runs one stretch of at most the given slots, and returns its tally. The counts of a run do not depend on how
// it is cut into stretches, except for the rounding of their sums.
func (e *Engine) Simulate(slots int64) tally.Tally {
	return e.SimulateWithin(math.MinInt64, math.MaxInt64, slots)
}

// SimulateWithin is Simulate, but stops at the end of a slot in which the stretch's added packets left (low, high).
func (e *Engine) SimulateWithin(low, high, slots int64) tally.Tally {
	e.openStretch(slots)
	e.low, e.high = low, high
	e.hasRange = low != math.MinInt64 || high != math.MaxInt64
	e.chooseShortcuts()
	if e.suitsFastPath() {
		e.runFastPath()
	} else {
		e.run()
	}
	e.now = e.stretchEnd
	if e.Err == nil {
		e.Err = e.machine.Err()
	}
	return e.CloseStretch((e.stretchEnd - e.stretchStart) >> e.tickBits)
}

// chooseShortcuts finds what work the stretch can leave out.
func (e *Engine) chooseShortcuts() {
	c := e.Classes[0]
	e.admitsBatches = len(e.Classes) == 1 && c.IsBasic() && !c.IsPooled() && !e.hasRange && !e.fastPathsDisabled
	e.senderDraw.picksOnlyLoneSenders = e.hasOnePlace && c.OnlyCountsFailures()
}

// openStretch begins a stretch of at most the given slots, which ends with the epoch at the latest.
func (e *Engine) openStretch(slots int64) {
	hasEpochs := e.tickBits > 0
	epochTicks := int64(record.EpochSlots) << e.tickBits
	if hasEpochs && e.now == epochTicks {
		e.BeginNextEpoch()
		e.round.end -= epochTicks
		e.now = 0
	}
	e.OpenStretch(slots)
	e.stretchStart = e.now
	e.stretchEnd = e.now + min(slots, record.EpochSlots)<<e.tickBits
	if hasEpochs {
		e.stretchEnd = min(epochTicks, e.stretchEnd)
	}
	e.workLeft = record.StretchWork
	e.outlook.SilentRounds = 0
	e.nextArrival = math.MaxInt64
	for _, c := range e.Classes {
		e.nextArrival = min(e.nextArrival, c.Feed.Tick())
	}
}

// spend counts some work that was done before a tick. If no work is left, or the added packets are out of their range,
// the stretch ends with the slot that reaches that tick.
func (e *Engine) spend(work, tick int64) {
	e.workLeft -= work
	if e.workLeft <= 0 || e.hasRange && !e.isInRange() {
		e.endStretchBy(tick)
	}
}

func (e *Engine) isInRange() bool {
	added := e.Added()
	return e.low < added && added < e.high
}

// endStretchBy ends the stretch with the slot that reaches a tick, unless it ends sooner.
func (e *Engine) endStretchBy(tick int64) {
	ticksPerSlot := int64(1) << e.tickBits
	e.stretchEnd = min(e.stretchEnd, (tick+ticksPerSlot-1)&-ticksPerSlot)
}
