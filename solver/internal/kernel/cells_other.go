//go:build !amd64

package kernel

func scoreCellsAVX2([]float64, *float64, []int32, []float64, float64, float64, float64) (float64, float64, uint32) {
	panic("kernel: no AVX2")
}

func addToCellsAVX2(*float64, []int32, []float64, []float64, float64, float64, float64, float64) {
	panic("kernel: no AVX2")
}
