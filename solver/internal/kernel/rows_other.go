//go:build !amd64

package kernel

func rowDotsAVX2([]float64, [][]float64, []float64, *[4]int64) { panic("kernel: no AVX2") }
func sumWideAVX2(_, _ []float64, _ [][]float64, _ []float64, _ int, _ *[4]int64) {
	panic("kernel: no AVX2")
}
func sumNarrowAVX2(_, _ []float64, _ [][]float64, _ []float64, _ int, _ *[4]int64) {
	panic("kernel: no AVX2")
}
func gramTileAVX2(_, _, _ *float64, _, _ int)                 { panic("kernel: no AVX2") }
func gramSquareAVX512(_, _, _ *float64, _, _ int)             { panic("kernel: no AVX-512") }
func sumShortAVX2([]float32, [][]int16, [][]int16, []float32) { panic("kernel: no AVX2") }
