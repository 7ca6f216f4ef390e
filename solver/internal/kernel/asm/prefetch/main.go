// Command prefetch generates the assembly behind kernel/prefetch.go. There is at least one index.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

func main() {
	build.TEXT("prefetchLines", build.NOSPLIT, "func(first *float64, lines []int32)")
	build.Pragma("noescape")
	first := build.Load(build.Param("first"), build.GP64())
	lines, n := build.Load(build.Param("lines").Base(), build.GP64()), build.Load(build.Param("lines").Len(), build.GP64())
	offset := build.GP64()
	build.Label("next")
	build.MOVLQZX(operand.Mem{Base: lines, Index: n, Scale: 4, Disp: -4}, offset)
	build.SHLQ(operand.U8(6), offset)
	build.PREFETCHT0(operand.Mem{Base: first, Index: offset, Scale: 1})
	build.DECQ(n)
	build.JNZ(operand.LabelRef("next"))
	build.RET()
	build.Generate()
}
