//go:build !amd64

package kernel

func pickedDotsAVX2(_, _, _ []float64, _ []int32)         { panic("kernel: no AVX2") }
func addPicked8AVX2(_, _, _ []float64, _ []int32, _ int)  { panic("kernel: no AVX2") }
func addPicked16AVX2(_, _, _ []float64, _ []int32, _ int) { panic("kernel: no AVX2") }
func addPicked32AVX2(_, _, _ []float64, _ []int32, _ int) { panic("kernel: no AVX2") }
func mirroredStripAVX2(_, _, _, _, _ []float64)           { panic("kernel: no AVX2") }
