// Command rows generates the assembly behind kernel/rows.go. Every slice of
// rows has at least one row.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const (
	lanes, unroll = 4, 4
	header        = 24 // the bytes of a slice header
	lookAhead     = 8  // rows lie anywhere in memory, so each is asked for this many rows early
)

func main() {
	dots()
	sums("sumWideAVX2", unroll, false)
	sums("sumNarrowAVX2", 1, true)
	shortSums()
	gramTile()
	gramSquare()
	build.Generate()
}

func base(slice string) reg.Register   { return build.Load(build.Param(slice).Base(), build.GP64()) }
func length(slice string) reg.Register { return build.Load(build.Param(slice).Len(), build.GP64()) }
func scalar(name string) reg.Register  { return build.Load(build.Param(name), build.GP64()) }

func at(slice, index reg.Register, part int) operand.Mem {
	return operand.Mem{Base: slice, Index: index, Scale: 8, Disp: 8 * lanes * part}
}

func load(from operand.Mem) reg.VecVirtual {
	v := build.YMM()
	build.VMOVUPD(from, v)
	return v
}

func loadMasked(from operand.Mem, mask reg.VecVirtual) reg.VecVirtual {
	v := build.YMM()
	build.VMASKMOVPD(from, mask, v)
	return v
}

func zeros(n int) (registers []reg.VecVirtual) {
	for range n {
		v := build.YMM()
		build.VXORPD(v, v, v)
		registers = append(registers, v)
	}
	return registers
}

// while runs body and adds step to index for as long as index is below end.
func while(label string, index, end reg.Register, step int, body func()) {
	build.JMP(operand.LabelRef(label + "Test"))
	build.Label(label)
	body()
	build.ADDQ(operand.U8(step), index)
	build.Label(label + "Test")
	build.CMPQ(index, end)
	build.JL(operand.LabelRef(label))
}

func roundedDown(n reg.Register, multiple int) reg.Register {
	rounded := build.GP64()
	build.MOVQ(n, rounded)
	build.ANDQ(operand.I8(-multiple), rounded)
	return rounded
}

func dots() {
	build.TEXT("rowDotsAVX2", build.NOSPLIT, "func(out []float64, rows [][]float64, w []float64, tail *[4]int64)")
	build.Pragma("noescape")
	out, rows, w, width := base("out"), base("rows"), base("w"), length("w")
	mask := load(operand.Mem{Base: scalar("tail")})
	wide, narrow := roundedDown(width, lanes*unroll), roundedDown(width, lanes)
	last := length("rows")
	build.IMUL3Q(operand.U8(header), last, last)
	build.LEAQ(operand.Mem{Base: rows, Index: last, Scale: 1, Disp: -header}, last)
	left := length("out")

	build.Label("row")
	row, later, j := build.GP64(), build.GP64(), build.GP64()
	build.MOVQ(operand.Mem{Base: rows}, row)
	build.LEAQ(operand.Mem{Base: rows, Disp: header * lookAhead}, later)
	build.CMPQ(later, last)
	build.CMOVQHI(last, later)
	build.MOVQ(operand.Mem{Base: later}, later)
	build.XORQ(j, j)
	sum := zeros(unroll)
	while("wide", j, wide, lanes*unroll, func() {
		build.PREFETCHT0(at(later, j, 0))
		build.PREFETCHT0(at(later, j, 2))
		for part := range unroll {
			build.VFMADD231PD(at(w, j, part), load(at(row, j, part)), sum[part])
		}
	})
	while("narrow", j, narrow, lanes, func() {
		build.PREFETCHT0(at(later, j, 0))
		build.VFMADD231PD(at(w, j, 0), load(at(row, j, 0)), sum[0])
	})
	build.PREFETCHT0(operand.Mem{Base: later, Index: width, Scale: 8, Disp: -8})
	build.VFMADD231PD(loadMasked(at(w, j, 0), mask), loadMasked(at(row, j, 0), mask), sum[1])
	build.VADDPD(sum[1], sum[0], sum[0])
	build.VADDPD(sum[3], sum[2], sum[2])
	build.VADDPD(sum[2], sum[0], sum[0])
	half := build.XMM()
	build.VEXTRACTF128(operand.U8(1), sum[0], half)
	build.VADDPD(sum[0].AsX(), half, half)
	build.VHADDPD(half, half, half)
	build.VMOVSD(half, operand.Mem{Base: out})
	build.ADDQ(operand.U8(8), out)
	build.ADDQ(operand.U8(header), rows)
	build.DECQ(left)
	build.JNZ(operand.LabelRef("row"))
	build.VZEROUPPER()
	build.RET()
}

// sums handles the columns from column on: parts whole vectors, or one masked vector.
func sums(name string, parts int, masked bool) {
	build.TEXT(name, build.NOSPLIT, "func(signed, unsigned []float64, rows [][]float64, factors []float64, column int, mask *[4]int64)")
	build.Pragma("noescape")
	rows, factors, n, column := base("rows"), base("factors"), length("rows"), scalar("column")
	read, write := load, func(v reg.VecVirtual, to operand.Mem) { build.VMOVUPD(v, to) }
	if masked {
		mask := load(operand.Mem{Base: scalar("mask")})
		read = func(from operand.Mem) reg.VecVirtual { return loadMasked(from, mask) }
		write = func(v reg.VecVirtual, to operand.Mem) { build.VMASKMOVPD(v, mask, to) }
	}
	noSign := zeros(1)[0]
	build.VPCMPEQQ(noSign, noSign, noSign)
	build.VPSRLQ(operand.U8(1), noSign, noSign)
	signed, unsigned, i := zeros(parts), zeros(parts), build.GP64()
	build.XORQ(i, i)
	while("row", i, n, 1, func() {
		row, factor, size := build.GP64(), build.YMM(), build.YMM()
		build.MOVQ(operand.Mem{Base: rows}, row)
		build.VBROADCASTSD(at(factors, i, 0), factor)
		build.VANDPD(noSign, factor, size)
		for part := range parts {
			x := read(at(row, column, part))
			build.VFMADD231PD(x, factor, signed[part])
			build.VFMADD231PD(x, size, unsigned[part])
		}
		build.ADDQ(operand.U8(header), rows)
	})
	addTo := func(slice reg.Register, totals []reg.VecVirtual) {
		for part, total := range totals {
			build.VADDPD(read(at(slice, column, part)), total, total)
			write(total, at(slice, column, part))
		}
	}
	addTo(base("signed"), signed)
	addTo(base("unsigned"), unsigned)
	build.VZEROUPPER()
	build.RET()
}

// shortSums handles all the columns, whose number is a multiple of 32.
func shortSums() {
	const perVector = 8
	build.TEXT("sumShortAVX2", build.NOSPLIT, "func(totals []float32, rows, next [][]int16, factors []float32)")
	build.Pragma("noescape")
	totals, width, factors, n, column := base("totals"), length("totals"), base("factors"), length("rows"), build.GP64()
	total := func(part int) operand.Mem {
		return operand.Mem{Base: totals, Index: column, Scale: 4, Disp: 4 * perVector * part}
	}
	build.XORQ(column, column)
	while("column", column, width, perVector*unroll, func() {
		rows, next, i, sum := base("rows"), base("next"), build.GP64(), make([]reg.VecVirtual, unroll)
		for part := range sum {
			sum[part] = load(total(part))
		}
		build.XORQ(i, i)
		while("row", i, n, 1, func() {
			row, factor := build.GP64(), build.YMM()
			build.MOVQ(operand.Mem{Base: next}, row)
			build.PREFETCHT1(operand.Mem{Base: row, Index: column, Scale: 2})
			build.ADDQ(operand.U8(header), next)
			build.MOVQ(operand.Mem{Base: rows}, row)
			build.VBROADCASTSS(operand.Mem{Base: factors, Index: i, Scale: 4}, factor)
			for part := range sum {
				x := build.YMM()
				build.VPMOVSXWD(operand.Mem{Base: row, Index: column, Scale: 2, Disp: 2 * perVector * part}, x)
				build.VCVTDQ2PS(x, x)
				build.VFMADD231PS(x, factor, sum[part])
			}
			build.ADDQ(operand.U8(header), rows)
		})
		for part := range sum {
			build.VMOVUPS(sum[part], total(part))
		}
	})
	build.VZEROUPPER()
	build.RET()
}

// gramTile adds to a tile of 4 rows and 8 columns the products of the 4 columns
// at left with the 8 at right, summed over n rows.
func gramTile() {
	const height, parts = 4, 2
	build.TEXT("gramTileAVX2", build.NOSPLIT, "func(tile, left, right *float64, stride, n int)")
	build.Pragma("noescape")
	tile, left, right, stride, n := scalar("tile"), scalar("left"), scalar("right"), scalar("stride"), scalar("n")
	build.SHLQ(operand.U8(3), stride)
	sum := zeros(height * parts)
	build.Label("row")
	across := []reg.VecVirtual{load(operand.Mem{Base: right}), load(operand.Mem{Base: right, Disp: 8 * lanes})}
	for i := range height {
		down := build.YMM()
		build.VBROADCASTSD(operand.Mem{Base: left, Disp: 8 * i}, down)
		for part := range parts {
			build.VFMADD231PD(down, across[part], sum[i*parts+part])
		}
	}
	build.ADDQ(stride, left)
	build.ADDQ(stride, right)
	build.DECQ(n)
	build.JNZ(operand.LabelRef("row"))
	for i := range height {
		for part := range parts {
			cell, total := operand.Mem{Base: tile, Disp: 8 * lanes * part}, sum[i*parts+part]
			build.VADDPD(cell, total, total)
			build.VMOVUPD(total, cell)
		}
		build.ADDQ(stride, tile)
	}
	build.VZEROUPPER()
	build.RET()
}

// gramSquare is gramTile for 8 rows and 8 columns. It adds in the same order, and so rounds alike.
func gramSquare() {
	build.TEXT("gramSquareAVX512", build.NOSPLIT, "func(tile, left, right *float64, stride, n int)")
	build.Pragma("noescape")
	tile, left, right, stride, n := scalar("tile"), scalar("left"), scalar("right"), scalar("stride"), scalar("n")
	build.SHLQ(operand.U8(3), stride)
	var sum [8]reg.VecVirtual
	for i := range sum {
		sum[i] = build.ZMM()
		build.VXORPD(sum[i], sum[i], sum[i])
	}
	build.Label("row")
	across := build.ZMM()
	build.VMOVUPD(operand.Mem{Base: right}, across)
	for i, total := range sum {
		build.VFMADD231PD_BCST(operand.Mem{Base: left, Disp: 8 * i}, across, total)
	}
	build.ADDQ(stride, left)
	build.ADDQ(stride, right)
	build.DECQ(n)
	build.JNZ(operand.LabelRef("row"))
	for _, total := range sum {
		build.VADDPD(operand.Mem{Base: tile}, total, total)
		build.VMOVUPD(total, operand.Mem{Base: tile})
		build.ADDQ(stride, tile)
	}
	build.VZEROUPPER()
	build.RET()
}
