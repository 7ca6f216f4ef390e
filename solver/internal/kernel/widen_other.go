//go:build !amd64

package kernel

func addWidenedAVX2([]float64, float64, []float32, *float32)   { panic("kernel: no AVX2") }
func offPointAVX2(*[4]float64, []float64, []float32, *float32) { panic("kernel: no AVX2") }
