// Command vector generates the assembly behind kernel/vector.go. Every slice
// has a positive length that is a multiple of 16.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes, unroll = 4, 4

func main() {
	scale()
	addScaled()
	atLeast()
	build.Generate()
}

func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

func broadcast(name string) reg.VecVirtual {
	all := build.YMM()
	build.VBROADCASTSD(build.Load(build.Param(name), build.XMM()), all)
	return all
}

func at(slice, index reg.Register, part int) operand.Mem {
	return operand.Mem{Base: slice, Index: index, Scale: 8, Disp: 8 * lanes * part}
}

func eachBlock(slice string, body func(index reg.Register)) {
	length, index := build.Load(build.Param(slice).Len(), build.GP64()), build.GP64()
	build.XORQ(index, index)
	build.Label("block")
	body(index)
	build.ADDQ(operand.U8(lanes*unroll), index)
	build.CMPQ(index, length)
	build.JL(operand.LabelRef("block"))
	build.VZEROUPPER()
}

func scale() {
	build.TEXT("scaleAVX2", build.NOSPLIT, "func(x []float64, factor float64)")
	build.Pragma("noescape")
	x, factor := base("x"), broadcast("factor")
	eachBlock("x", func(i reg.Register) {
		for part := range unroll {
			product := build.YMM()
			build.VMULPD(at(x, i, part), factor, product)
			build.VMOVUPD(product, at(x, i, part))
		}
	})
	build.RET()
}

func addScaled() {
	build.TEXT("addScaledAVX2", build.NOSPLIT, "func(dst []float64, factor float64, x []float64)")
	build.Pragma("noescape")
	dst, x, factor := base("dst"), base("x"), broadcast("factor")
	eachBlock("dst", func(i reg.Register) {
		for part := range unroll {
			sum := build.YMM()
			build.VMULPD(at(x, i, part), factor, sum)
			build.VADDPD(at(dst, i, part), sum, sum)
			build.VMOVUPD(sum, at(dst, i, part))
		}
	})
	build.RET()
}

func atLeast() {
	const lessOrEqual = 2
	build.TEXT("atLeastAVX2", build.NOSPLIT, "func(out []int32, x []float64, floor float64) int")
	build.Pragma("noescape")
	x, floor := base("x"), broadcast("floor")
	listHits(lanes, func(i reg.Register, part int, bits reg.Register) {
		reached := build.YMM()
		build.VCMPPD(operand.U8(lessOrEqual), at(x, i, part), floor, reached)
		build.VMOVMSKPD(reached, bits)
	})
}

// listHits writes to out the indices of x whose bits test sets, width at a
// time, and returns how many there are.
func listHits(width int, test func(i reg.Register, part int, bits reg.Register)) {
	out, found := base("out"), build.GP64()
	build.XORQ(found, found)
	eachBlock("x", func(i reg.Register) {
		hits := build.GP64()
		build.XORQ(hits, hits)
		for part := range lanes * unroll / width {
			bits := build.GP64()
			test(i, part, bits.As32())
			build.SHLQ(operand.U8(uint8(width*part)), bits)
			build.ORQ(bits, hits)
		}
		build.JZ(operand.LabelRef("next"))
		build.Label("hit")
		index, lower := build.GP64(), build.GP64()
		build.BSFQ(hits, index)
		build.ADDQ(i, index)
		build.MOVL(index.As32(), operand.Mem{Base: out, Index: found, Scale: 4})
		build.INCQ(found)
		build.LEAQ(operand.Mem{Base: hits, Disp: -1}, lower)
		build.ANDQ(lower, hits)
		build.JNZ(operand.LabelRef("hit"))
		build.Label("next")
	})
	build.Store(found, build.ReturnIndex(0))
	build.RET()
}
