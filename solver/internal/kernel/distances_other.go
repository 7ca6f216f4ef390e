//go:build !amd64

package kernel

func distancesNarrowAVX2(*float32, int, *[14]*float32, *[4]*float32, int) {
	panic("kernel: no assembly")
}
func distancesNarrowAVX512(*float32, int, *[14]*float32, *[4]*float32, int) {
	panic("kernel: no assembly")
}
func distancesNarrowHalfAVX512(*float32, int, *[14]*float32, *[4]*float32, int) {
	panic("kernel: no assembly")
}
func distancesWideAVX2(*float32, int, *[14]*float64, *[4]*float64, int) { panic("kernel: no assembly") }
func distancesWideAVX512(*float32, int, *[14]*float64, *[4]*float64, int) {
	panic("kernel: no assembly")
}
func distancesWideHalfAVX512(*float32, int, *[14]*float64, *[4]*float64, int) {
	panic("kernel: no assembly")
}

func addShortfallsAVX2([]float64, *[6]*float32, *[6]float32, *[6]float32) { panic("kernel: no AVX2") }
func belowAVX2([]int32, []float32, float32) int                           { panic("kernel: no AVX2") }
func fourLeastAVX2(*[4]uint64, []float32, *[9]uint32)                     { panic("kernel: no AVX2") }
func laneDotsAVX2(*[4]float64, []float64, []float64)                      { panic("kernel: no AVX2") }
