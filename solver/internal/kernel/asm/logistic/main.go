// Command logistic generates the assembly behind kernel/logistic.go. The number
// of scores is a positive multiple of 4.
package main

import (
	"math"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 4

var (
	table  operand.Mem
	places = map[uint64]int{}
)

// constant is x in every lane.
func constant(x float64) operand.Mem {
	bits := math.Float64bits(x)
	if _, known := places[bits]; !known {
		places[bits] = 8 * lanes * len(places)
		for lane := range lanes {
			build.DATA(places[bits]+8*lane, operand.U64(bits))
		}
	}
	return table.Offset(places[bits])
}

func load(from operand.Mem) reg.VecVirtual {
	v := build.YMM()
	build.VMOVUPD(from, v)
	return v
}

// apply gives b op a, in a new register.
func apply(op func(...operand.Op), a, b operand.Op) reg.VecVirtual {
	v := build.YMM()
	op(a, b, v)
	return v
}

// series is Σ coefficient(k)·x^k up to a degree. Estrin's scheme halves the terms in each round, so
// that a caller with one row, such as a stream, does not wait for a long chain of multiplications.
func series(x reg.VecVirtual, degree int, coefficient func(k float64) float64) reg.VecVirtual {
	powers := []reg.VecVirtual{x}
	for 1<<len(powers) <= degree {
		last := powers[len(powers)-1]
		powers = append(powers, apply(build.VMULPD, last, last))
	}
	var terms func(first, round int) reg.VecVirtual
	terms = func(first, round int) reg.VecVirtual {
		if round < 0 {
			return load(constant(coefficient(float64(first))))
		}
		sum := terms(first, round-1)
		if half := first + 1<<round; half <= degree {
			build.VFMADD231PD(terms(half, round-1), powers[round], sum)
		}
		return sum
	}
	return terms(0, len(powers)-1)
}

// exp is 2^k·e^r with |r| ≤ ½·ln 2, for x ≤ 0. It is 0 where it would near underflow.
func exp(x reg.VecVirtual) reg.VecVirtual {
	const (
		rounder = 0x1.8p52 // adding it leaves the nearest integer in the lowest bits
		ln2High = 0x1.62e42fee00000p-1
		above   = 0x1e
	)
	shifted := load(constant(rounder))
	build.VFMADD231PD(constant(math.Log2E), x, shifted)
	k := apply(build.VSUBPD, constant(rounder), shifted)
	usable := build.YMM()
	build.VCMPPD(operand.U8(above), constant(-700), x, usable)
	build.VFNMADD231PD(constant(ln2High), k, x)
	build.VFNMADD231PD(constant(math.Ln2-ln2High), k, x)
	power := series(x, 13, func(k float64) float64 { return 1 / math.Gamma(k+1) })
	build.VPADDQ(apply(build.VPSLLQ, operand.U8(52), shifted), power, power)
	return apply(build.VANDPD, usable, power)
}

// log1p is 2·artanh(x/(2 + x)), for x in [0, 1].
func log1p(x reg.VecVirtual) reg.VecVirtual {
	z := apply(build.VDIVPD, apply(build.VADDPD, constant(2), x), x)
	return apply(build.VMULPD, z, series(apply(build.VMULPD, z, z), 16, func(k float64) float64 { return 2 / (2*k + 1) }))
}

func main() {
	const below = 0x11
	table = build.GLOBL("logisticConstants", build.RODATA|build.NOPTR)
	build.TEXT("logisticAVX2", build.NOSPLIT, "func(value, slope, curvature, scores, target []float64, leastCurvature float64)")
	build.Pragma("noescape")
	i, n := build.GP64(), build.Load(build.Param("scores").Len(), build.GP64())
	at := func(slice string) operand.Mem {
		return operand.Mem{Base: build.Load(build.Param(slice).Base(), build.GP64()), Index: i, Scale: 8}
	}
	value, slope, curvature, scores, target := at("value"), at("slope"), at("curvature"), at("scores"), at("target")
	least := build.YMM()
	build.VBROADCASTSD(build.Load(build.Param("leastCurvature"), build.XMM()), least)
	sign := load(constant(math.Copysign(0, -1)))
	build.XORQ(i, i)

	build.Label("four")
	negated := apply(build.VXORPD, target, sign)
	deficit := apply(build.VMULPD, scores, negated) // the margin, negated
	odds := exp(apply(build.VORPD, sign, deficit))
	likelier := apply(build.VDIVPD, apply(build.VADDPD, constant(1), odds), load(constant(1)))
	wrong := apply(build.VMULPD, odds, likelier)
	bend := apply(build.VMULPD, wrong, likelier)
	zero, missed := load(constant(0)), build.YMM()
	build.VCMPPD(operand.U8(below), deficit, zero, missed)
	build.VBLENDVPD(missed, likelier, wrong, wrong)
	build.VMOVUPD(apply(build.VMULPD, negated, wrong), slope)
	build.VMOVUPD(apply(build.VADDPD, apply(build.VANDPD, missed, least), bend), curvature)
	build.VMOVUPD(apply(build.VADDPD, apply(build.VMAXPD, deficit, zero), log1p(odds)), value) // in this order a NaN survives
	build.ADDQ(operand.U8(lanes), i)
	build.CMPQ(i, n)
	build.JL(operand.LabelRef("four"))
	build.VZEROUPPER()
	build.RET()
	build.Generate()
}
