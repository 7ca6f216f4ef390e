// Command distances generates the assembly behind kernel/distances.go. Every dimension is
// positive, and every length a positive multiple of 16.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// After its own rows a tile is given some to prefetch, which take turns coordinate by coordinate.
const tileRows, turns, panelWidth = 6, 8, 16

type instruction = func(...operand.Op)

// precision is the instructions for one type of coordinate.
type precision struct {
	name                                string
	bytes                               int
	broadcast, subtract, multiplyAndAdd instruction
}

func main() {
	for _, p := range []precision{
		{"Narrow", 4, build.VBROADCASTSS, build.VSUBPS, build.VFMADD231PS},
		{"Wide", 8, build.VBROADCASTSD, build.VSUBPD, build.VFMADD231PD},
	} {
		p.distances("AVX2", build.YMM, 2)
		p.distances("AVX512", build.ZMM, 4)
		p.distances("HalfAVX512", build.ZMM, 2)
	}
	addShortfalls()
	below()
	fourLeast()
	dot()
	build.Generate()
}

func load(name string) reg.Register  { return build.Load(build.Param(name), build.GP64()) }
func base(slice string) reg.Register { return build.Load(build.Param(slice).Base(), build.GP64()) }

// pointers loads the start of an array of pointers.
func pointers(name string, count int) (loaded []reg.Register) {
	array := load(name)
	for i := range count {
		loaded = append(loaded, build.GP64())
		build.MOVQ(operand.Mem{Base: array, Disp: 8 * i}, loaded[i])
	}
	return loaded
}

func zero(vector func() reg.VecVirtual) reg.VecVirtual {
	v := vector()
	build.VXORPS(v, v, v)
	return v
}

// distances makes one tile, as wide as so many vectors, each with a pointer into its panel.
func (p precision) distances(form string, vector func() reg.VecVirtual, width int) {
	build.TEXT("distances"+p.name+form, build.NOSPLIT, fmt.Sprintf(
		"func(out *float32, stride int, rows *[%d]*float%d, lanes *[4]*float%[2]d, dimension int)", tileRows+turns, 8*p.bytes))
	build.Pragma("noescape")
	rows, lanes := pointers("rows", tileRows), pointers("lanes", width)
	var sums [tileRows][]reg.VecVirtual
	for row := range sums {
		for range width {
			sums[row] = append(sums[row], zero(vector))
		}
	}
	at, end := build.GP64(), load("dimension")
	build.XORQ(at, at)
	build.IMUL3Q(operand.U8(uint8(p.bytes)), end, end)
	all, ahead := load("rows"), build.GP64()

	build.Label("coordinate")
	build.MOVQ(at, ahead)
	build.ANDQ(operand.U8(uint8((turns-1)*p.bytes)), ahead)
	build.MOVQ(operand.Mem{Base: all, Index: ahead, Scale: uint8(8 / p.bytes), Disp: 8 * tileRows}, ahead)
	build.PREFETCHT1(operand.Mem{Base: ahead, Index: at, Scale: 1})
	columns := make([]reg.VecVirtual, width)
	for i := range columns {
		columns[i] = vector()
		build.VMOVUPS(operand.Mem{Base: lanes[i]}, columns[i])
		build.ADDQ(operand.U32(uint32(panelWidth*p.bytes)), lanes[i])
	}
	for row := range sums {
		value := vector()
		p.broadcast(operand.Mem{Base: rows[row], Index: at, Scale: 1}, value)
		for i, column := range columns {
			difference := vector()
			p.subtract(column, value, difference)
			p.multiplyAndAdd(difference, difference, sums[row][i])
		}
	}
	build.ADDQ(operand.U8(uint8(p.bytes)), at)
	build.CMPQ(at, end)
	build.JL(operand.LabelRef("coordinate"))

	out, stride := load("out"), load("stride")
	for row := range sums {
		for i, sum := range sums[row] {
			result := narrowed(sum, p)
			build.VMOVUPS(result, operand.Mem{Base: out, Disp: i * int(result.Size())})
		}
		build.LEAQ(operand.Mem{Base: out, Index: stride, Scale: 4}, out)
	}
	build.VZEROUPPER()
	build.RET()
}

func narrowed(sum reg.VecVirtual, p precision) reg.Register {
	switch {
	case p.bytes == 4:
		return sum
	case sum.Size() == 64:
		build.VCVTPD2PS(sum, sum.AsY())
		return sum.AsY()
	}
	build.VCVTPD2PSY(sum, sum.AsX())
	return sum.AsX()
}

// loop runs body for each step of a slice's indices.
func loop(slice string, step uint8, body func(index reg.Register)) {
	length, index := build.Load(build.Param(slice).Len(), build.GP64()), build.GP64()
	build.XORQ(index, index)
	build.Label("step")
	body(index)
	build.ADDQ(operand.U8(step), index)
	build.CMPQ(index, length)
	build.JL(operand.LabelRef("step"))
}

func addShortfalls() {
	build.TEXT("addShortfallsAVX2", build.NOSPLIT, "func(sums []float64, costs *[6]*float32, prices, weights *[6]float32)")
	build.Pragma("noescape")
	spread := func(name string) (all []reg.VecVirtual) {
		array := load(name)
		for row := range tileRows {
			all = append(all, build.YMM())
			build.VBROADCASTSS(operand.Mem{Base: array, Disp: 4 * row}, all[row])
		}
		return all
	}
	prices, weights, nothing := spread("prices"), spread("weights"), zero(build.YMM)
	sums, costs := base("sums"), pointers("costs", tileRows)
	loop("sums", 8, func(i reg.Register) {
		total := zero(build.YMM)
		for row := range tileRows {
			short := build.YMM()
			build.VSUBPS(operand.Mem{Base: costs[row], Index: i, Scale: 4}, prices[row], short)
			build.VMAXPS(nothing, short, short)
			build.VMULPS(weights[row], short, short)
			build.VADDPS(short, total, total)
		}
		upper := build.YMM()
		build.VEXTRACTF128(operand.U8(1), total, upper.AsX())
		for half, part := range []reg.VecVirtual{total, upper} {
			sum := operand.Mem{Base: sums, Index: i, Scale: 8, Disp: 32 * half}
			build.VCVTPS2PD(part.AsX(), part)
			build.VADDPD(sum, part, part)
			build.VMOVUPD(part, sum)
		}
	})
	build.VZEROUPPER()
	build.RET()
}

func below() {
	const greater = 14
	build.TEXT("belowAVX2", build.NOSPLIT, "func(out []int32, x []float32, limit float32) int")
	build.Pragma("noescape")
	out, x, found, limit := base("out"), base("x"), build.GP64(), build.YMM()
	build.VBROADCASTSS(build.Load(build.Param("limit"), build.XMM()), limit)
	build.XORQ(found, found)
	loop("x", panelWidth, func(i reg.Register) {
		hits, upper := build.GP64(), build.GP64()
		for half, bits := range []reg.GPVirtual{hits, upper} {
			less := build.YMM()
			build.VCMPPS(operand.U8(greater), operand.Mem{Base: x, Index: i, Scale: 4, Disp: 32 * half}, limit, less)
			build.VMOVMSKPS(less, bits.As32())
		}
		build.SHLQ(operand.U8(8), upper)
		build.ORQ(upper, hits)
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
	build.VZEROUPPER()
	build.Store(found, build.ReturnIndex(0))
	build.RET()
}

// fourLeast sorts keys as float64s. Each lane keeps its four least in order, and then the lanes are merged.
func fourLeast() {
	build.TEXT("fourLeastAVX2", build.NOSPLIT, "func(keys *[4]uint64, x []float32, start *[9]uint32)")
	build.Pragma("noescape")
	x, start, places, step := base("x"), load("start"), build.YMM(), build.YMM()
	build.VMOVDQU(operand.Mem{Base: start}, places)
	build.VPBROADCASTD(operand.Mem{Base: start, Disp: 32}, step)
	least := make([]reg.VecVirtual, 4)
	for i := range least {
		least[i] = build.YMM()
		build.VPBROADCASTQ(operand.Mem{Base: load("keys")}, least[i])
	}
	order := func(low, high reg.VecVirtual) {
		lower := build.YMM()
		build.VMINPD(low, high, lower)
		build.VMAXPD(low, high, high)
		build.VMOVAPD(lower, low)
	}
	loop("x", 8, func(i reg.Register) {
		for _, unpack := range []instruction{build.VPUNPCKLDQ, build.VPUNPCKHDQ} {
			key := build.YMM()
			unpack(operand.Mem{Base: x, Index: i, Scale: 4}, places, key)
			for rank := range 3 {
				order(least[rank], key)
			}
			build.VMINPD(key, least[3], least[3])
		}
		build.VPADDD(step, places, places)
	})
	for _, partners := range []uint8{0b01001110, 0b10110001} {
		// The lesser of one list and another reversed are the four least of both, which rise and then fall.
		others := make([]reg.VecVirtual, 4)
		for i := range others {
			others[i] = build.YMM()
			build.VPERMPD(operand.U8(partners), least[3-i], others[i])
		}
		for i, other := range others {
			build.VMINPD(other, least[i], least[i])
		}
		for _, pair := range [][2]int{{0, 2}, {1, 3}, {0, 1}, {2, 3}} {
			order(least[pair[0]], least[pair[1]])
		}
	}
	keys := load("keys")
	for i, key := range least {
		build.VMOVQ(key.AsX(), operand.Mem{Base: keys, Disp: 8 * i})
	}
	build.VZEROUPPER()
	build.RET()
}

func dot() {
	build.TEXT("laneDotsAVX2", build.NOSPLIT, "func(lanes *[4]float64, x, y []float64)")
	build.Pragma("noescape")
	x, y := base("x"), base("y")
	sums := []reg.VecVirtual{zero(build.YMM), zero(build.YMM), zero(build.YMM), zero(build.YMM)}
	loop("x", panelWidth, func(i reg.Register) {
		for part, sum := range sums {
			product := build.YMM()
			build.VMOVUPD(operand.Mem{Base: x, Index: i, Scale: 8, Disp: 32 * part}, product)
			build.VMULPD(operand.Mem{Base: y, Index: i, Scale: 8, Disp: 32 * part}, product, product)
			build.VADDPD(product, sum, sum)
		}
	})
	build.VADDPD(sums[1], sums[0], sums[0])
	build.VADDPD(sums[3], sums[2], sums[2])
	build.VADDPD(sums[2], sums[0], sums[0])
	build.VMOVUPD(sums[0], operand.Mem{Base: load("lanes")})
	build.VZEROUPPER()
	build.RET()
}
