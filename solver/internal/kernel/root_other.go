//go:build !amd64

package kernel

func rootGain32AVX2(*[4]float64, *float64, []int32, []float32) { panic("kernel: no AVX2") }
func rootGain64AVX2(*[4]float64, *float64, []int32, []float64) { panic("kernel: no AVX2") }
