// Command peak generates the assembly of package peak.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func main() {
	multiply()
	read()
	build.Generate()
}

func zeros(n int) (vectors []reg.VecVirtual) {
	for range n {
		v := build.YMM()
		build.VXORPD(v, v, v)
		vectors = append(vectors, v)
	}
	return vectors
}

func multiply() {
	build.TEXT("Multiply", build.NOSPLIT, "func(rounds int)")
	build.Doc("Multiply does 12 independent fused multiply-adds of 4 float64 in each round: 96 operations.")
	rounds, vectors := build.Load(build.Param("rounds"), build.GP64()), zeros(13)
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
	vectors := zeros(unroll)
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
