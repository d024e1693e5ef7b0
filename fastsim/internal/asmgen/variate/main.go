package main

import (
	"fmt"
	"math"

	"github.com/mmcloughlin/avo/attr"
	asm "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	batchBytes   = 256 * 8
	oneBits      = 0x3ff0000000000000
	rootHalfBits = 0x3fe6a09e667f3bcd
	// interleaved vectors are worked on together, to hide the series' latency.
	interleaved = 4
)

// instructionSet holds what differs between AVX2 and AVX-512.
type instructionSet struct {
	name     string
	bytes    int
	register func() reg.VecVirtual
	floor    func(from, to operand.Op)
}

func main() {
	asm.ConstraintExpr("amd64,!purego")
	const roundDownQuietly = operand.U8(9)
	writeGapsKernel(instructionSet{
		name: "AVX2", bytes: 32, register: asm.YMM,
		floor: func(from, to operand.Op) { asm.VROUNDPD(roundDownQuietly, from, to) },
	})
	writeGapsKernel(instructionSet{
		name: "AVX512", bytes: 64, register: asm.ZMM,
		floor: func(from, to operand.Op) { asm.VRNDSCALEPD(roundDownQuietly, from, to) },
	})
	writeFillKernel()
	asm.Generate()
}

// constants has the vectors that have been written to the data section, by the bits of a lane.
var constants = map[uint64]operand.Mem{}

// word returns a vector in memory with the given bits in every lane.
func word(bits uint64) operand.Mem {
	if _, ok := constants[bits]; !ok {
		constants[bits] = asm.GLOBL(fmt.Sprintf("lanes%016x", bits), attr.RODATA|attr.NOPTR)
		for lane := range 8 {
			asm.DATA(8*lane, operand.U64(bits))
		}
	}
	return constants[bits]
}

// number returns a vector in memory with the given float64 in every lane.
func number(x float64) operand.Mem { return word(math.Float64bits(x)) }

// lanes holds the registers of one vector on its way through the kernel. They are named as in variate's negLog.
type lanes struct {
	at              operand.Mem
	k, s, z, result reg.VecVirtual
}

// writeGapsKernel writes the vector form of variate's toGapsGo. It uses no fused multiply-add, which would change bits.
func writeGapsKernel(set instructionSet) {
	asm.TEXT("toGaps"+set.name, attr.NOSPLIT, "func(words *[256]uint64, scale float64)")
	asm.Pragma("noescape")
	cursor := asm.Load(asm.Param("words"), asm.GP64())
	end := asm.GP64()
	asm.LEAQ(operand.Mem{Base: cursor, Disp: batchBytes}, end)
	scale, err := asm.Param("scale").Resolve()
	if err != nil {
		panic(err)
	}

	vectors := make([]lanes, interleaved)
	for i := range vectors {
		at := operand.Mem{Base: cursor, Disp: i * set.bytes}
		vectors[i] = lanes{at: at, k: set.register(), s: set.register(), z: set.register(), result: set.register()}
	}
	each := func(comment string, step func(v lanes)) {
		asm.Comment(comment)
		for _, v := range vectors {
			step(v)
		}
	}

	asm.Label("loop")
	each("Make a uniform variate and split it into -k ln 2 and s.", reduce)
	each("Start the series.", func(v lanes) { asm.VMOVUPD(number(2.0/19), v.result) })
	for odd := 17.0; odd > 0; odd -= 2 {
		each(fmt.Sprintf("Add the term 2/%g.", odd), func(v lanes) {
			asm.VMULPD(v.z, v.result, v.result)
			asm.VADDPD(number(2/odd), v.result, v.result)
		})
	}
	each("Scale, cap and round down; adding 2^52 leaves the integer in the low bits.", func(v lanes) {
		asm.VMULPD(v.s, v.result, v.result)
		asm.VSUBPD(v.result, v.k, v.result)
		asm.VBROADCASTSD(scale.Addr, v.z)
		asm.VMULPD(v.z, v.result, v.result)
		asm.VMINPD(number(1<<51), v.result, v.result)
		set.floor(v.result, v.result)
		asm.VADDPD(number(1<<52), v.result, v.result)
		asm.VANDPD(word(1<<52-1), v.result, v.result)
		asm.VMOVUPD(v.result, v.at)
	})
	asm.ADDQ(operand.U32(interleaved*set.bytes), cursor)
	asm.CMPQ(cursor, end)
	asm.JB(operand.LabelRef("loop"))
	asm.VZEROUPPER()
	asm.RET()
}

// reduce writes variate's toUniform, and then negLog up to its series. It leaves −k·ln 2 in the register k.
func reduce(v lanes) {
	asm.VMOVUPD(v.at, v.s)
	asm.VPSRLQ(operand.U8(12), v.s, v.s)
	asm.VORPD(word(oneBits), v.s, v.s)
	asm.VSUBPD(number(1-0x1p-53), v.s, v.s)

	asm.VPADDQ(word(oneBits-rootHalfBits), v.s, v.s)
	asm.VPSRLQ(operand.U8(52), v.s, v.k)
	asm.VORPD(number(1<<52), v.k, v.k)
	asm.VMOVUPD(number(1<<52+1023), v.z)
	asm.VSUBPD(v.k, v.z, v.k)
	asm.VMULPD(number(math.Ln2), v.k, v.k)

	asm.VANDPD(word(1<<52-1), v.s, v.s)
	asm.VPADDQ(word(rootHalfBits), v.s, v.s)
	asm.VADDPD(number(1), v.s, v.z)
	asm.VSUBPD(number(1), v.s, v.s)
	asm.VDIVPD(v.z, v.s, v.s)
	asm.VMULPD(v.s, v.s, v.z)
}
