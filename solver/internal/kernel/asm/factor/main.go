// Command factor generates the assembly behind kernel/factor.go, which checks
// that no slice is empty and that each length suits the loop that walks it.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 4

func main() {
	pickedDots()
	for _, width := range []int{8, 16, 32} {
		addPicked(width)
	}
	mirroredStrip()
	build.Generate()
}

func function(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func pointer(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }
func length(slice string) reg.Register  { return build.Load(build.Param(slice).Len(), build.GP64()) }

func element(slice, index reg.Register) operand.Mem {
	return operand.Mem{Base: slice, Index: index, Scale: 8}
}

// repeat runs body for i = 0, step, ... below end, and at least once.
func repeat(label string, end reg.Register, step int, body func(i reg.Register)) {
	i := build.GP64()
	build.XORQ(i, i)
	build.Label(label)
	body(i)
	build.ADDQ(operand.U8(step), i)
	build.CMPQ(i, end)
	build.JL(operand.LabelRef(label))
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}

func zeros() (sums [lanes]reg.VecVirtual) {
	for r := range sums {
		sums[r] = build.YMM()
		build.VXORPD(sums[r], sums[r], sums[r])
	}
	return sums
}

// totals adds up each of four vectors, into the lanes of one.
func totals(sums [lanes]reg.VecVirtual) reg.VecVirtual {
	build.VHADDPD(sums[1], sums[0], sums[0])
	build.VHADDPD(sums[3], sums[2], sums[2])
	build.VPERM2F128(operand.U8(0x21), sums[2], sums[0], sums[1])
	build.VBLENDPD(operand.U8(0b1100), sums[2], sums[0], sums[0])
	build.VADDPD(sums[1], sums[0], sums[0])
	return sums[0]
}

// picked is the address of the row that a pick names.
func picked(rows, stride reg.Register, pick operand.Mem) reg.Register {
	row := build.GP64()
	build.MOVLQSX(pick, row)
	build.IMULQ(stride, row)
	build.LEAQ(element(rows, row), row)
	return row
}

func pickedDots() {
	function("pickedDotsAVX2", "func(out, x, rows []float64, picks []int32)")
	out, x, rows, picks, width := pointer("out"), pointer("x"), pointer("rows"), pointer("picks"), length("x")
	repeat("four", length("picks"), lanes, func(p reg.Register) {
		var row [lanes]reg.Register
		for r := range row {
			row[r] = picked(rows, width, operand.Mem{Base: picks, Index: p, Scale: 4, Disp: 4 * r})
		}
		halves := [2][lanes]reg.VecVirtual{zeros(), zeros()}
		repeat("columns", width, 2*lanes, func(i reg.Register) {
			for half, sums := range halves {
				part := build.YMM()
				build.VMOVUPD(element(x, i).Offset(8*lanes*half), part)
				for r, sum := range sums {
					build.VFMADD231PD(element(row[r], i).Offset(8*lanes*half), part, sum)
				}
			}
		})
		for r, sum := range halves[0] {
			build.VADDPD(halves[1][r], sum, sum)
		}
		build.VMOVUPD(totals(halves[0]), element(out, p))
	})
	finish()
}

func addPicked(width int) {
	function(fmt.Sprintf("addPicked%dAVX2", width), "func(dst, weights, rows []float64, picks []int32, stride int)")
	dst, weights, rows, picks := pointer("dst"), pointer("weights"), pointer("rows"), pointer("picks")
	stride, sums := build.Load(build.Param("stride"), build.GP64()), make([]reg.VecVirtual, width/lanes)
	for part := range sums {
		sums[part] = build.YMM()
		build.VMOVUPD(operand.Mem{Base: dst, Disp: 8 * lanes * part}, sums[part])
	}
	repeat("pick", length("picks"), 1, func(p reg.Register) {
		row, weight := picked(rows, stride, operand.Mem{Base: picks, Index: p, Scale: 4}), build.YMM()
		build.VBROADCASTSD(element(weights, p), weight)
		for part, sum := range sums {
			build.VFMADD231PD(operand.Mem{Base: row, Disp: 8 * lanes * part}, weight, sum)
		}
	})
	for part, sum := range sums {
		build.VMOVUPD(sum, operand.Mem{Base: dst, Disp: 8 * lanes * part})
	}
	finish()
}

func mirroredStrip() {
	function("mirroredStripAVX2", "func(yRows, yColumns, strip, xRows, xColumns []float64)")
	yRows, yColumns, strip := pointer("yRows"), pointer("yColumns"), pointer("strip")
	xRows, xColumns, sums := pointer("xRows"), pointer("xColumns"), zeros()
	var weights [lanes]reg.VecVirtual
	for r := range weights {
		weights[r] = build.YMM()
		build.VBROADCASTSD(operand.Mem{Base: xRows, Disp: 8 * r}, weights[r])
	}
	repeat("tile", length("xColumns"), lanes, func(i reg.Register) {
		x, y := build.YMM(), build.YMM()
		build.VMOVUPD(element(xColumns, i), x)
		build.VMOVUPD(element(yColumns, i), y)
		for r, sum := range sums {
			row := build.YMM()
			build.VMOVUPD(operand.Mem{Base: strip, Disp: 8 * lanes * r}, row)
			build.VFMADD231PD(row, x, sum)
			build.VFMADD231PD(row, weights[r], y)
		}
		build.VMOVUPD(y, element(yColumns, i))
		build.ADDQ(operand.U32(8*lanes*lanes), strip)
	})
	total := totals(sums)
	build.VADDPD(operand.Mem{Base: yRows}, total, total)
	build.VMOVUPD(total, operand.Mem{Base: yRows})
	finish()
}
