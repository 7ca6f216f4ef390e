package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestWidenedKernels(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(5, 6))
		for _, width := range []int{1, 15, 16, 48, 101} {
			x, point, sum, off := make([]float32, width), make([]float64, width), make([]float64, width), 0.0
			for i := range x {
				x[i], point[i] = float32(rng.IntN(99)-49), float64(rng.IntN(99))/4 // so that nothing rounds
				sum[i], off = point[i]+3*float64(x[i]), off+(point[i]-float64(x[i]))*(point[i]-float64(x[i]))
			}
			if got := OffPoint(point, x, &x[0]); got != off {
				t.Errorf("OffPoint, width %d: got %v, want %v", width, got, off)
			}
			if AddWidened(point, 3, x, &x[0]); !slices.Equal(point, sum) {
				t.Errorf("AddWidened, width %d: got %v, want %v", width, point, sum)
			}
		}
	})
}
