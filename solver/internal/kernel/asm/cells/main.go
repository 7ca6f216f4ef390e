// Command cells generates the assembly behind kernel/cells.go.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const cellShift, lanes = 6, 4

func main() {
	scoreCells()
	addToCells()
	build.Generate()
}

func base(name string) reg.Register { return build.Load(build.Param(name).Base(), build.GP64()) }

func broadcast(name string) reg.VecVirtual {
	argument, err := build.Param(name).Resolve()
	if err != nil {
		panic(err)
	}
	v := build.YMM()
	build.VBROADCASTSD(argument.Addr, v)
	return v
}

func zero() reg.VecVirtual {
	v := build.YMM()
	build.VXORPD(v, v, v)
	return v
}

// apply gives b op a, in a new register.
func apply(op func(...operand.Op), a, b operand.Op) reg.VecVirtual {
	v := build.YMM()
	op(a, b, v)
	return v
}

func total(v reg.VecVirtual) reg.Register {
	half := build.XMM()
	build.VEXTRACTF128(operand.U8(1), v, half)
	build.VADDPD(v.AsX(), half, half)
	build.VHADDPD(half, half, half)
	return half
}

// scoreCells takes at least four entries. Its last four may overlap the ones before, whose x it then masks.
func scoreCells() {
	masks := build.GLOBL("masks", build.RODATA|build.NOPTR)
	for k := range 2 * lanes {
		build.DATA(8*k, operand.U64(-uint64(k/lanes)))
	}
	build.TEXT("scoreCellsAVX2", build.NOSPLIT,
		"func(w []float64, cells *float64, features []int32, x []float64, weight, toll, ridge float64) (score, reach float64, due uint32)")
	build.Pragma("noescape")
	w, cells, features, xs := base("w"), build.Load(build.Param("cells"), build.GP64()), base("features"), base("x")
	weight, toll, ridge := broadcast("weight"), broadcast("toll"), broadcast("ridge")
	score, reach, due, one := zero(), zero(), zero(), build.YMM()
	least := apply(build.VSUBPD, toll, score)
	build.VPCMPEQQ(score, score, one) // ten of these bits make 1.0
	build.VPSRLQ(operand.U8(54), one, one)
	build.VPSLLQ(operand.U8(52), one, one)
	i, last := build.GP64(), build.Load(build.Param("features").Len(), build.GP64())
	build.XORQ(i, i)
	build.SUBQ(operand.U8(lanes), last)

	four := func(at reg.Register, x reg.VecVirtual) {
		var offsets [lanes]reg.GPVirtual
		for lane := range offsets {
			offsets[lane] = build.GP64()
			build.MOVLQZX(operand.Mem{Base: features, Index: at, Scale: 4, Disp: 4 * lane}, offsets[lane])
			build.SHLQ(operand.U8(cellShift), offsets[lane])
		}
		fields := func(first int) (reg.VecVirtual, reg.VecVirtual) {
			both := [2]reg.VecVirtual{build.YMM(), build.YMM()}
			for k, v := range both {
				build.VBROADCASTF128(operand.Mem{Base: cells, Index: offsets[k], Scale: 1, Disp: first}, v)
				build.VINSERTF128(operand.U8(1), operand.Mem{Base: cells, Index: offsets[k+2], Scale: 1, Disp: first}, v, v)
			}
			return apply(build.VUNPCKLPD, both[1], both[0]), apply(build.VUNPCKHPD, both[1], both[0])
		}
		const above = 0x1e
		square := apply(build.VMULPD, x, x)
		squares, limit := fields(16)
		build.VFMADD231PD(weight, square, squares)
		build.VCMPPD(operand.U8(above), limit, squares, squares)
		build.VORPD(squares, due, due)
		z, a := fields(0)
		give := apply(build.VDIVPD, apply(build.VADDPD, ridge, a), one)
		build.VSUBPD(apply(build.VMINPD, toll, apply(build.VMAXPD, least, z)), z, z)
		build.VMULPD(give, z, z)
		build.VMOVUPD(z, operand.Mem{Base: w, Index: at, Scale: 8})
		build.VFMADD231PD(z, x, score)
		build.VFMADD231PD(give, square, reach)
	}
	build.JZ(operand.LabelRef("last"))
	build.Label("next")
	x := build.YMM()
	build.VMOVUPD(operand.Mem{Base: xs, Index: i, Scale: 8}, x)
	four(i, x)
	build.ADDQ(operand.U8(lanes), i)
	build.CMPQ(i, last)
	build.JL(operand.LabelRef("next"))

	build.Label("last")
	table := build.GP64()
	build.LEAQ(masks, table)
	build.SUBQ(last, i)
	build.NEGQ(i)
	x = build.YMM()
	build.VMOVUPD(operand.Mem{Base: table, Index: i, Scale: 8, Disp: 8 * lanes}, x)
	build.VANDPD(operand.Mem{Base: xs, Index: last, Scale: 8}, x, x)
	four(last, x)

	flags := build.GP32()
	build.VMOVMSKPD(due, flags)
	sums := [2]reg.Register{total(score), total(reach)}
	build.VZEROUPPER()
	build.Store(sums[0], build.Return("score"))
	build.Store(sums[1], build.Return("reach"))
	build.Store(flags, build.Return("due"))
	build.RET()
}

// addToCells takes at least one entry.
func addToCells() {
	build.TEXT("addToCellsAVX2", build.NOSPLIT, "func(cells *float64, features []int32, x, w []float64, weight, step, slope, curvature float64)")
	build.Pragma("noescape")
	cells, features, xs, ws := build.Load(build.Param("cells"), build.GP64()), base("features"), base("x"), base("w")
	inLane := func(name string, lane int) reg.VecVirtual {
		v := zero()
		build.VBLENDPD(operand.U8(1<<lane), broadcast(name), v, v)
		return v
	}
	toZ, toSquares := inLane("step", 0), inLane("weight", 2)
	toSeen, toSlope, toCurvature, toMoment := inLane("weight", 0), inLane("slope", 1), inLane("curvature", 2), inLane("curvature", 3)
	i, n, offset := build.GP64(), build.Load(build.Param("features").Len(), build.GP64()), build.GP64()
	build.XORQ(i, i)

	build.Label("next")
	build.MOVLQZX(operand.Mem{Base: features, Index: i, Scale: 4}, offset)
	build.SHLQ(operand.U8(cellShift), offset)
	x, bends, first := build.YMM(), build.YMM(), build.YMM()
	build.VBROADCASTSD(operand.Mem{Base: xs, Index: i, Scale: 8}, x)
	build.VBROADCASTSD(operand.Mem{Base: ws, Index: i, Scale: 8}, bends)
	front, back := operand.Mem{Base: cells, Index: offset, Scale: 1}, operand.Mem{Base: cells, Index: offset, Scale: 1, Disp: 32}
	build.VMOVAPD(x, first)
	build.VFMSUB213PD(toZ, toSquares, first)
	build.VFMADD213PD(front, x, first)
	build.VMOVUPD(first, front)
	build.VFMADD213PD(toCurvature, toMoment, bends)
	build.VFMADD213PD(toSlope, x, bends)
	build.VFMADD213PD(toSeen, x, bends)
	build.VADDPD(back, bends, bends)
	build.VMOVUPD(bends, back)
	build.INCQ(i)
	build.CMPQ(i, n)
	build.JL(operand.LabelRef("next"))
	build.VZEROUPPER()
	build.RET()
}
