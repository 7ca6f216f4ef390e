// Command tile generates the assembly behind kernel/tile.go. The dimension and
// the count of panels are positive.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const queries, halves, vectorBytes, floatBytes = 6, 2, 32, 4

func main() {
	build.TEXT("dotsAVX2", build.NOSPLIT, "func(out *float32, stride int, queries *float32, dimension int, panels *float32, count int)")
	build.Pragma("noescape")
	load := func(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }
	out, stride, panel, count := load("out"), load("stride"), load("panels"), load("count")
	build.SHLQ(operand.U8(2), stride)

	build.Label("panel")
	var sums [queries][halves]reg.VecVirtual
	for q := range sums {
		for half := range halves {
			sums[q][half] = build.YMM()
			build.VXORPS(sums[q][half], sums[q][half], sums[q][half])
		}
	}
	query, left := load("queries"), load("dimension")

	build.Label("coordinate")
	var lanes [halves]reg.VecVirtual
	for half := range lanes {
		lanes[half] = build.YMM()
		build.VMOVUPS(operand.Mem{Base: panel, Disp: half * vectorBytes}, lanes[half])
	}
	for q := range sums {
		factor := build.YMM()
		build.VBROADCASTSS(operand.Mem{Base: query, Disp: q * floatBytes}, factor)
		for half := range lanes {
			build.VFMADD231PS(lanes[half], factor, sums[q][half])
		}
	}
	build.ADDQ(operand.U8(halves*vectorBytes), panel)
	build.ADDQ(operand.U8(queries*floatBytes), query)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("coordinate"))

	row := build.GP64()
	build.MOVQ(out, row)
	for q := range sums {
		for half := range halves {
			build.VMOVUPS(sums[q][half], operand.Mem{Base: row, Disp: half * vectorBytes})
		}
		build.ADDQ(stride, row)
	}
	build.ADDQ(operand.U8(halves*vectorBytes), out)
	build.DECQ(count)
	build.JNZ(operand.LabelRef("panel"))
	build.VZEROUPPER()
	build.RET()
	build.Generate()
}
