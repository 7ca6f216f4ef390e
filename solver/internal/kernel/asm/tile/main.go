// Command tile generates the assembly behind kernel/tile.go. The dimension and
// the count of tiles are positive.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const queries, panelBytes, floatBytes = 6, 64, 4

func main() {
	dots("dotsAVX2", build.YMM, 1)
	dots("dotsAVX512", build.ZMM, 4)
	build.Generate()
}

// dots works on tiles of so many panels side by side.
func dots(name string, vector func() reg.VecVirtual, panels int) {
	build.TEXT(name, build.NOSPLIT, "func(out *float32, stride int, queries *float32, dimension int, panels *float32, count int)")
	build.Pragma("noescape")
	load := func(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }
	out, stride, count, panelSize := load("out"), load("stride"), load("count"), load("dimension")
	build.SHLQ(operand.U8(2), stride)
	build.IMUL3Q(operand.U8(panelBytes), panelSize, panelSize)
	cursors := []reg.Register{load("panels")}
	for len(cursors) < panels {
		cursors = append(cursors, build.GP64())
	}
	vectorBytes := int(vector().Size())
	perPanel := panelBytes / vectorBytes

	build.Label("tile")
	for i := 1; i < panels; i++ {
		build.LEAQ(operand.Mem{Base: cursors[i-1], Index: panelSize, Scale: 1}, cursors[i])
	}
	var sums [queries][]reg.VecVirtual
	for q := range sums {
		for range panels * perPanel {
			sum := vector()
			build.VXORPS(sum, sum, sum)
			sums[q] = append(sums[q], sum)
		}
	}
	query, left := load("queries"), load("dimension")

	build.Label("coordinate")
	lanes := make([]reg.VecVirtual, panels*perPanel)
	for i := range lanes {
		lanes[i] = vector()
		build.VMOVUPS(operand.Mem{Base: cursors[i/perPanel], Disp: i % perPanel * vectorBytes}, lanes[i])
	}
	for q := range sums {
		factor := vector()
		build.VBROADCASTSS(operand.Mem{Base: query, Disp: q * floatBytes}, factor)
		for i := range lanes {
			build.VFMADD231PS(lanes[i], factor, sums[q][i])
		}
	}
	for _, cursor := range cursors {
		build.ADDQ(operand.U8(panelBytes), cursor)
	}
	build.ADDQ(operand.U8(queries*floatBytes), query)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("coordinate"))

	row := build.GP64()
	build.MOVQ(out, row)
	for q := range sums {
		for i, sum := range sums[q] {
			build.VMOVUPS(sum, operand.Mem{Base: row, Disp: i * vectorBytes})
		}
		build.ADDQ(stride, row)
	}
	if panels > 1 {
		build.MOVQ(cursors[panels-1], cursors[0])
	}
	build.ADDQ(operand.U32(uint32(panels*panelBytes)), out)
	build.DECQ(count)
	build.JNZ(operand.LabelRef("tile"))
	build.VZEROUPPER()
	build.RET()
}
