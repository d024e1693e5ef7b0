// Command journal writes the twin of that package's replayGo. It uses no fused operation.
package main

import (
	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// The layouts of an Event, a Clock and a Transition, in bytes.
const (
	vector, readings = 32, 4

	eventTransition, eventBehind, eventSize = 8, 12, 16

	clockWeight = readings * vector
	clockTime   = clockWeight + vector

	sumByBehind    = readings * vector
	gain           = 2 * readings * vector
	gainByBehind   = gain + vector
	silenceFactor  = gainByBehind + vector
	certainGain    = silenceFactor + 8
	transitionSize = silenceFactor + 64
)

// The predicates of VCMPPD.
const equal, less = operand.U8(0), operand.U8(1)

func main() {
	asm.ConstraintExpr("amd64,!purego")
	asm.TEXT("replayAVX2", attr.NOSPLIT, "func(clock, transitions, events *byte, count int)")
	asm.Pragma("noescape")
	pointer := func(name string) operand.Mem { return operand.Mem{Base: asm.Load(asm.Param(name), asm.GP64())} }
	clock, transitions, event, left := pointer("clock"), pointer("transitions"), pointer("events"), asm.Load(asm.Param("count"), asm.GP64())

	// The clock stays in registers, with each scalar in every lane.
	held, slots, quiet, quietButOne, weight := asm.YMM(), asm.YMM(), asm.YMM(), asm.YMM(), asm.YMM()
	vectors, scalars := []reg.VecVirtual{held, slots, quiet, quietButOne, weight}, []reg.VecVirtual{asm.YMM(), asm.YMM(), asm.YMM()}
	time, silence, certain := scalars[0], scalars[1], scalars[2]
	for i, v := range vectors {
		asm.VMOVUPD(clock.Offset(i*vector), v)
	}
	for i, s := range scalars {
		asm.VBROADCASTSD(clock.Offset(clockTime+8*i), s)
	}
	zero, one, integer := asm.YMM(), asm.YMM(), asm.GP64()
	spread := func(to reg.VecVirtual) {
		asm.VCVTSI2SDQ(integer, zero.AsX(), to.AsX())
		asm.VBROADCASTSD(to.AsX(), to)
	}
	asm.VXORPD(zero, zero, zero)
	asm.MOVQ(operand.U32(1), integer)
	spread(one)

	asm.Label("next")
	asm.Comment("Run the clock to the event.")
	now, step, mask := asm.YMM(), asm.YMM(), asm.YMM()
	asm.MOVQ(event, integer)
	spread(now)
	asm.VSUBPD(time, now, step)
	asm.VCMPPD(less, now, time, mask)
	asm.VMOVAPD(now, time)
	asm.VBLENDVPD(mask, weight, held, held)
	asm.VMULPD(weight, step, step)
	asm.VADDPD(step, slots, slots)
	asm.VMULPD(silence, step, step)
	for i, sum := range []reg.VecVirtual{quiet, quietButOne} {
		asm.VCMPPD(equal, []reg.VecVirtual{zero, one}[i], certain, mask)
		asm.VANDPD(step, mask, mask)
		asm.VADDPD(mask, sum, sum)
	}

	asm.Comment("Add its readings to the transition.")
	t, behind, term := operand.Mem{Base: asm.GP64()}, asm.YMM(), asm.YMM()
	asm.MOVL(event.Offset(eventTransition), t.Base.(reg.GPVirtual).As32())
	asm.IMUL3Q(operand.U32(transitionSize), t.Base, t.Base)
	asm.ADDQ(transitions.Base, t.Base)
	asm.MOVL(event.Offset(eventBehind), integer.As32())
	spread(behind)
	for i, reading := range vectors[:readings] {
		asm.VADDPD(t.Offset(i*vector), reading, term)
		asm.VMOVUPD(term, t.Offset(i*vector))
		asm.VMULPD(behind, reading, term)
		asm.VADDPD(t.Offset(sumByBehind+i*vector), term, term)
		asm.VMOVUPD(term, t.Offset(sumByBehind+i*vector))
	}

	asm.Comment("Change the state.")
	asm.VMULPD(t.Offset(gainByBehind), behind, term)
	asm.VADDPD(t.Offset(gain), term, term)
	asm.VADDPD(term, weight, weight)
	asm.VBROADCASTSD(t.Offset(silenceFactor), term)
	asm.VMULPD(term, silence, silence)
	asm.VBROADCASTSD(t.Offset(certainGain), term)
	asm.VADDPD(term, certain, certain)
	asm.ADDQ(operand.U8(eventSize), event.Base)
	asm.DECQ(left)
	asm.JNZ(operand.LabelRef("next"))

	for i, v := range vectors {
		asm.VMOVUPD(v, clock.Offset(i*vector))
	}
	for i, s := range scalars {
		asm.VMOVSD(s.AsX(), clock.Offset(clockTime+8*i))
	}
	asm.VZEROUPPER()
	asm.RET()
	asm.Generate()
}
