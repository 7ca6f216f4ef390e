// Command peak generates the assembly of package peak.
package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	multiply("Multiply", build.YMM)
	multiply("MultiplyWide", build.ZMM)
	read()
	build.Generate()
}

func zeros(n int, vector func() reg.VecVirtual) (vectors []reg.VecVirtual) {
	for range n {
		v := vector()
		build.VXORPD(v, v, v)
		vectors = append(vectors, v)
	}
	return vectors
}

func multiply(name string, vector func() reg.VecVirtual) {
	build.TEXT(name, build.NOSPLIT, "func(rounds int)")
	build.Doc(fmt.Sprintf("%s does 12 independent fused multiply-adds of %d float64 in each round.", name, vector().Size()/8))
	rounds, vectors := build.Load(build.Param("rounds"), build.GP64()), zeros(13, vector)
	build.Label("round")
	for _, sum := range vectors[1:] {
		build.VFMADD231PD(vectors[0], vectors[0], sum)
	}
	build.DECQ(rounds)
	build.JG(operand.LabelRef("round"))
	build.VZEROUPPER()
	build.RET()
}

func read() {
	const vectorBytes, unroll = 32, 4
	build.TEXT("Read", build.NOSPLIT, "func(memory []byte)")
	build.Doc("Read loads each whole block of 128 bytes, of which there must be one at least.")
	at, left := build.Load(build.Param("memory").Base(), build.GP64()), build.Load(build.Param("memory").Len(), build.GP64())
	vectors := zeros(unroll, build.YMM)
	build.SHRQ(operand.U8(7), left)
	build.Label("block")
	for i, v := range vectors {
		build.VORPD(operand.Mem{Base: at, Disp: i * vectorBytes}, v, v)
	}
	build.ADDQ(operand.U32(unroll*vectorBytes), at)
	build.DECQ(left)
	build.JG(operand.LabelRef("block"))
	build.VZEROUPPER()
	build.RET()
}
