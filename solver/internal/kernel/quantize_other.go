//go:build !amd64

package kernel

func encloseAVX2(_, _, _ []float64)             { panic("kernel: no AVX2") }
func quantizeAVX2(_ []int16, _, _, _ []float64) { panic("kernel: no AVX2") }
