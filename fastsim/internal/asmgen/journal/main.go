package main

import (
	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These are the sizes and offsets, in bytes, of package journal's Event, Clock and Transition.
const (
	vector   = 32
	readings = 4 // vectors

	eventTransition = 8
	eventBehind     = 12
	eventSize       = 16

	clockWeight = readings * vector
	clockTime   = clockWeight + vector

	sumByBehind    = readings * vector
	gain           = 2 * readings * vector
	gainByBehind   = gain + vector
	silenceFactor  = gainByBehind + vector
	certainGain    = silenceFactor + 8
	transitionSize = silenceFactor + 64
)

// These are predicates of VCMPPD.
const (
	equal = operand.U8(0)
	less  = operand.U8(1)
)

func main() {
	asm.ConstraintExpr("amd64,!purego")
	asm.TEXT("replayAVX2", attr.NOSPLIT, "func(clock, transitions, events *byte, count int)")
	asm.Pragma("noescape")
	pointer := func(name string) operand.Mem { return operand.Mem{Base: asm.Load(asm.Param(name), asm.GP64())} }
	clock := pointer("clock")
	transitions := pointer("transitions")
	event := pointer("events")
	eventsLeft := asm.Load(asm.Param("count"), asm.GP64())

	// The clock stays in registers, with each scalar in every lane.
	held, slots, quiet, quietButOne, weight := asm.YMM(), asm.YMM(), asm.YMM(), asm.YMM(), asm.YMM()
	time, silence, certain := asm.YMM(), asm.YMM(), asm.YMM()
	vectors := []reg.VecVirtual{held, slots, quiet, quietButOne, weight}
	scalars := []reg.VecVirtual{time, silence, certain}
	for i, v := range vectors {
		asm.VMOVUPD(clock.Offset(i*vector), v)
	}
	for i, s := range scalars {
		asm.VBROADCASTSD(clock.Offset(clockTime+8*i), s)
	}
	zero, one := asm.YMM(), asm.YMM()
	integer := asm.GP64()
	// broadcastInteger converts the register integer to a float64 in every lane.
	broadcastInteger := func(to reg.VecVirtual) {
		asm.VCVTSI2SDQ(integer, zero.AsX(), to.AsX())
		asm.VBROADCASTSD(to.AsX(), to)
	}
	asm.VXORPD(zero, zero, zero)
	asm.MOVQ(operand.U32(1), integer)
	broadcastInteger(one)

	asm.Label("next")
	asm.Comment("Run the clock to the event.")
	now, step, mask := asm.YMM(), asm.YMM(), asm.YMM()
	asm.MOVQ(event, integer)
	broadcastInteger(now)
	asm.VSUBPD(time, now, step)
	asm.VCMPPD(less, now, time, mask)
	asm.VMOVAPD(now, time)
	asm.VBLENDVPD(mask, weight, held, held)
	asm.VMULPD(weight, step, step)
	asm.VADDPD(step, slots, slots)
	asm.VMULPD(silence, step, step)
	// Each mask stands for a branch on the number of nodes that are certain to send.
	for i, sum := range []reg.VecVirtual{quiet, quietButOne} {
		asm.VCMPPD(equal, []reg.VecVirtual{zero, one}[i], certain, mask)
		asm.VANDPD(step, mask, mask)
		asm.VADDPD(mask, sum, sum)
	}

	asm.Comment("Add its readings to the transition.")
	transition := operand.Mem{Base: asm.GP64()}
	behind, term := asm.YMM(), asm.YMM()
	asm.MOVL(event.Offset(eventTransition), transition.Base.(reg.GPVirtual).As32())
	asm.IMUL3Q(operand.U32(transitionSize), transition.Base, transition.Base)
	asm.ADDQ(transitions.Base, transition.Base)
	asm.MOVL(event.Offset(eventBehind), integer.As32())
	broadcastInteger(behind)
	for i, reading := range vectors[:readings] {
		asm.VADDPD(transition.Offset(i*vector), reading, term)
		asm.VMOVUPD(term, transition.Offset(i*vector))
		asm.VMULPD(behind, reading, term)
		asm.VADDPD(transition.Offset(sumByBehind+i*vector), term, term)
		asm.VMOVUPD(term, transition.Offset(sumByBehind+i*vector))
	}

	asm.Comment("Change the state.")
	asm.VMULPD(transition.Offset(gainByBehind), behind, term)
	asm.VADDPD(transition.Offset(gain), term, term)
	asm.VADDPD(term, weight, weight)
	asm.VBROADCASTSD(transition.Offset(silenceFactor), term)
	asm.VMULPD(term, silence, silence)
	asm.VBROADCASTSD(transition.Offset(certainGain), term)
	asm.VADDPD(term, certain, certain)
	asm.ADDQ(operand.U8(eventSize), event.Base)
	asm.DECQ(eventsLeft)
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
