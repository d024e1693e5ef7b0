package rounds

import (
	"slices"

	"github.com/alohabench/alohabench/fastsim/internal/nodes"
	"github.com/alohabench/alohabench/fastsim/internal/variate"
)

// The slots of a round, its probability of sending and its update have no random draw. So if a round leaves the
// variables as they were, the rounds after it repeat it for as long as they have the same outcome. This file finds such
// rounds. It skips those that are idle, and tells package nodes of those that keep a burst from draining.

// longLull is the slots without an arrival in which idle rounds are worth skipping, though nodes are busy.
const longLull = 16

// update gives the variables their next values, after the round that has just ended.
func (e *Engine) update(idle, heard, collided int) {
	e.outlook.Repeats = nodes.NoRound
	inLull := (e.nextArrival-e.now)>>(e.tickBits%64) > longLull || len(e.heads) == 0 && e.nextArrival > e.now
	if !inLull && !e.hasBurst || heard > 0 {
		e.machine.EndRound(idle, heard, collided)
		return
	}

	e.outlook.SilentRounds += int64(variate.OneIf(collided == 0 && len(e.heads) > 0))
	copy(e.variablesBefore, e.machine.Shared())
	e.machine.EndRound(idle, heard, collided)
	if !slices.Equal(e.variablesBefore, e.machine.Shared()) {
		return
	}
	e.outlook.Send = e.round.send
	e.outlook.Places = float64(e.round.slots) * e.Spec.Channels()
	switch {
	case collided == 0:
		e.outlook.Repeats = nodes.IdleRound
		e.skipIdleRounds()
	case idle == 0 || len(e.variablesBefore) == 0:
		e.outlook.Repeats = nodes.FailedRound
	}
}

// skipIdleRounds stands for the rounds that will repeat an idle one, as far as the next sender, the next arrival or the
// end of the stretch.
func (e *Engine) skipIdleRounds() {
	if e.fastPathsDisabled {
		return
	}
	roundTicks := int64(e.round.slots) << e.tickBits
	most := (min(e.nextArrival, e.stretchEnd) - e.now) / roundTicks
	skipped := e.senderDraw.skipSilentRounds(len(e.heads), e.round.send, most)
	e.now += skipped * roundTicks
	e.skippedRounds += skipped
}
