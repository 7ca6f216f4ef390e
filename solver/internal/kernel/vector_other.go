//go:build !amd64

package kernel

func scaleAVX2([]float64, float64)                { panic("kernel: no AVX2") }
func addScaledAVX2([]float64, float64, []float64) { panic("kernel: no AVX2") }
func atLeastAVX2([]int32, []float64, float64) int { panic("kernel: no AVX2") }
