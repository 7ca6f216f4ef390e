// Command quantize generates the assembly behind kernel/quantize.go. Every row's length is a positive multiple of 16.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

const lanes = 4

func main() {
	kernel("encloseAVX2", "func(low, high, row []float64)", func(x reg.VecVirtual, at elements) {
		for _, side := range []struct {
			name   string
			choose func(...operand.Op)
		}{{"low", build.VMINPD}, {"high", build.VMAXPD}} {
			limit, moved := at(side.name, 8), build.YMM()
			side.choose(limit, x, moved)
			build.VMOVUPD(moved, limit)
		}
	})
	kernel("quantizeAVX2", "func(codes []int16, row, middle, scale []float64)", func(x reg.VecVirtual, at elements) {
		build.VSUBPD(at("middle", 8), x, x)
		build.VMULPD(at("scale", 8), x, x)
		build.VCVTPD2DQY(x, x.AsX())
		build.VPACKSSDW(x.AsX(), x.AsX(), x.AsX())
		build.VMOVQ(x.AsX(), at("codes", 2))
	})
	build.Generate()
}

// elements gives the current ones of a slice, whose elements have so many bytes.
type elements = func(slice string, bytes uint8) operand.Mem

// kernel makes a function that runs body on each vector of row.
func kernel(name, signature string, body func(x reg.VecVirtual, at elements)) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
	length, index, x := build.Load(build.Param("row").Len(), build.GP64()), build.GP64(), build.YMM()
	at := func(slice string, bytes uint8) operand.Mem {
		return operand.Mem{Base: build.Load(build.Param(slice).Base(), build.GP64()), Index: index, Scale: bytes}
	}
	build.XORQ(index, index)
	build.Label("vector")
	build.VMOVUPD(at("row", 8), x)
	body(x, at)
	build.ADDQ(operand.U8(lanes), index)
	build.CMPQ(index, length)
	build.JL(operand.LabelRef("vector"))
	build.VZEROUPPER()
	build.RET()
}
