//go:build !amd64

package kernel

func logisticAVX2(_, _, _, _, _ []float64, _ float64) { panic("kernel: no AVX2") }
