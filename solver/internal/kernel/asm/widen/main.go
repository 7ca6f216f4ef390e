// Command widen generates the assembly behind kernel/widen.go. Every length is a positive multiple of 16.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes, parts = 4, 4

func main() {
	addWidened()
	offPoint()
	build.Generate()
}

func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

// eachVector shows body each vector of x in 64 bits, and its place in a slice of such numbers. It prefetches next.
func eachVector(wide string, body func(part int, x reg.VecVirtual, place operand.Mem)) {
	x, places, next := base("x"), base(wide), build.Load(build.Param("next"), build.GP64())
	length, i := build.Load(build.Param("x").Len(), build.GP64()), build.GP64()
	build.XORQ(i, i)
	build.Label("step")
	build.PREFETCHT0(operand.Mem{Base: next, Index: i, Scale: 4})
	for part := range parts {
		widened := build.YMM()
		build.VCVTPS2PD(operand.Mem{Base: x, Index: i, Scale: 4, Disp: 4 * lanes * part}, widened)
		body(part, widened, operand.Mem{Base: places, Index: i, Scale: 8, Disp: 8 * lanes * part})
	}
	build.ADDQ(operand.U8(lanes*parts), i)
	build.CMPQ(i, length)
	build.JL(operand.LabelRef("step"))
}

func addWidened() {
	build.TEXT("addWidenedAVX2", build.NOSPLIT, "func(sum []float64, weight float64, x []float32, next *float32)")
	build.Pragma("noescape")
	weight := build.YMM()
	build.VBROADCASTSD(build.Load(build.Param("weight"), build.XMM()), weight)
	eachVector("sum", func(_ int, x reg.VecVirtual, sum operand.Mem) {
		build.VMULPD(weight, x, x)
		build.VADDPD(sum, x, x)
		build.VMOVUPD(x, sum)
	})
	build.VZEROUPPER()
	build.RET()
}

func offPoint() {
	build.TEXT("offPointAVX2", build.NOSPLIT, "func(lanes *[4]float64, point []float64, x []float32, next *float32)")
	build.Pragma("noescape")
	var sums [parts]reg.VecVirtual
	for part := range sums {
		sums[part] = build.YMM()
		build.VXORPD(sums[part], sums[part], sums[part])
	}
	eachVector("point", func(part int, x reg.VecVirtual, point operand.Mem) {
		build.VSUBPD(point, x, x)
		build.VMULPD(x, x, x)
		build.VADDPD(x, sums[part], sums[part])
	})
	build.VADDPD(sums[1], sums[0], sums[0])
	build.VADDPD(sums[3], sums[2], sums[2])
	build.VADDPD(sums[2], sums[0], sums[0])
	build.VMOVUPD(sums[0], operand.Mem{Base: build.Load(build.Param("lanes"), build.GP64())})
	build.VZEROUPPER()
	build.RET()
}
