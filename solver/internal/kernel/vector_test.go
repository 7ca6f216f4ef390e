package kernel

import (
	"math/rand/v2"
	"slices"
	"testing"
)

func TestVectorKernelsAreExact(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for n := range 70 {
			x, y := make([]float64, n), make([]float64, n)
			var scaled, summed []float64
			var reached []int32
			for i := range x {
				x[i], y[i] = float64(rng.IntN(9))/3, rng.NormFloat64()
				scaled = append(scaled, 0.3*x[i])
				summed = append(summed, y[i]+float64(0.3*x[i]))
				if x[i] >= 2 {
					reached = append(reached, int32(i))
				}
			}
			if got := AtLeast(make([]int32, n), x, 2); !slices.Equal(got, reached) {
				t.Errorf("AtLeast, n = %d: got %v, want %v", n, got, reached)
			}
			if AddScaled(y, 0.3, x); !slices.Equal(y, summed) {
				t.Errorf("AddScaled, n = %d: got %v, want %v", n, y, summed)
			}
			if Scale(x, 0.3); !slices.Equal(x, scaled) {
				t.Errorf("Scale, n = %d: got %v, want %v", n, x, scaled)
			}
		}
	})
}
