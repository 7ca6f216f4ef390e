// Command root generates the assembly behind kernel/root.go. The number of users
// is a positive multiple of 4.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	rootGain(32)
	rootGain(64)
	build.Generate()
}

func rootGain(bits int) {
	const poolShift, weightOffset = 5, 16
	build.TEXT(fmt.Sprintf("rootGain%dAVX2", bits), build.NOSPLIT,
		fmt.Sprintf("func(lanes *[4]float64, pools *float64, users []int32, values []float%d)", bits))
	build.Pragma("noescape")
	pools := build.Load(build.Param("pools"), build.GP64())
	users, n := build.Load(build.Param("users").Base(), build.GP64()), build.Load(build.Param("users").Len(), build.GP64())
	values := build.Load(build.Param("values").Base(), build.GP64())
	i, total := build.GP64(), build.YMM()
	build.XORQ(i, i)
	build.VXORPD(total, total, total)

	build.Label("four")
	var offsets [4]reg.GPVirtual
	for lane := range offsets {
		offsets[lane] = build.GP64()
		build.MOVLQZX(operand.Mem{Base: users, Index: i, Scale: 4, Disp: 4 * lane}, offsets[lane])
		build.SHLQ(operand.U8(poolShift), offsets[lane])
	}
	// pairs loads two neighbouring fields of pools a and b. That beats a gather on AMD.
	pairs := func(field, a, b int) reg.VecVirtual {
		both := build.YMM()
		build.VMOVUPD(operand.Mem{Base: pools, Index: offsets[a], Scale: 1, Disp: field}, both.AsX())
		build.VINSERTF128(operand.U8(1), operand.Mem{Base: pools, Index: offsets[b], Scale: 1, Disp: field}, both, both)
		return both
	}
	even, odd := pairs(0, 0, 2), pairs(0, 1, 3)
	sums, worths, weights, gains := build.YMM(), build.YMM(), build.YMM(), build.YMM()
	build.VUNPCKLPD(odd, even, sums)
	build.VUNPCKHPD(odd, even, worths)
	build.VUNPCKLPD(pairs(weightOffset, 1, 3), pairs(weightOffset, 0, 2), weights)

	if value := (operand.Mem{Base: values, Index: i, Scale: uint8(bits / 8)}); bits == 32 {
		build.VCVTPS2PD(value, gains)
	} else {
		build.VMOVUPD(value, gains)
	}
	build.VADDPD(sums, gains, gains)
	build.VSQRTPD(gains, gains)
	build.VSUBPD(worths, gains, gains)
	build.VMULPD(weights, gains, gains)
	build.VADDPD(gains, total, total)
	build.ADDQ(operand.U8(4), i)
	build.CMPQ(i, n)
	build.JL(operand.LabelRef("four"))

	build.VMOVUPD(total, operand.Mem{Base: build.Load(build.Param("lanes"), build.GP64())})
	build.VZEROUPPER()
	build.RET()
}
