package main

import (
	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// writeFillKernel writes variate's bulkStream.fill, in half the instructions that the compiler takes.
func writeFillKernel() {
	asm.TEXT("fillAMD64", attr.NOSPLIT, "func(state *[2]uint64, words *[256]uint64)")
	asm.Pragma("noescape")
	constant := func(value uint64) reg.GPVirtual {
		r := asm.GP64()
		asm.MOVQ(operand.U64(value), r)
		return r
	}
	multiplierHigh, multiplierLow := constant(0x2360ed051fc65da4), constant(0x4385df649fccf645)
	incrementHigh, incrementLow := constant(0x5851f42d4c957f2d), constant(0x14057b7ef767814f)
	state := operand.Mem{Base: asm.Load(asm.Param("state"), asm.GP64())}
	out := operand.Mem{Base: asm.Load(asm.Param("words"), asm.GP64())}
	high := asm.GP64()
	low := reg.RAX // MULQ multiplies this register, and leaves the high half of the product in RDX.
	roundsLeft := constant(batchBytes / 8 / interleaved)
	scratch := asm.GP64()
	asm.MOVQ(state, high)
	asm.MOVQ(state.Offset(8), low)
	asm.Label("next")
	for i := range interleaved {
		// Set state = state·multiplier + increment, modulo 2¹²⁸.
		asm.MOVQ(low, scratch)
		asm.MULQ(multiplierLow)
		asm.IMULQ(multiplierHigh, scratch)
		asm.IMULQ(multiplierLow, high)
		asm.ADDQ(incrementLow, low)
		asm.ADCQ(incrementHigh, reg.RDX)
		asm.ADDQ(scratch, reg.RDX)
		asm.ADDQ(reg.RDX, high)
		// The word is high^low, rotated right by the top six bits of the state.
		asm.MOVQ(high, reg.RCX)
		asm.SHRQ(operand.U8(58), reg.RCX)
		asm.MOVQ(high, scratch)
		asm.XORQ(low, scratch)
		asm.RORQ(reg.CL, scratch)
		asm.MOVQ(scratch, out.Offset(8*i))
	}
	asm.ADDQ(operand.U8(8*interleaved), out.Base)
	asm.DECQ(roundsLeft)
	asm.JNZ(operand.LabelRef("next"))
	asm.MOVQ(high, state)
	asm.MOVQ(low, state.Offset(8))
	asm.RET()
}
