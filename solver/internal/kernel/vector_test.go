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

func TestSimilarityKernelsAreExact(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for n := range 70 {
			x, y, sums := make([]float32, n), make([]float32, n), make([]float64, n)
			var summed []float64
			var above []int32
			for i := range x {
				x[i], y[i], sums[i] = float32(rng.IntN(9))/4, float32(rng.IntN(5)-1)/4, rng.NormFloat64()
				summed = append(summed, sums[i]+float64(0.3*float64(max(0, x[i]-y[i]-0.5))))
				if x[i] > y[i]+0.5 {
					above = append(above, int32(i))
				}
			}
			if got := Above(make([]int32, n), x, 0.5, y); !slices.Equal(got, above) {
				t.Errorf("Above, n = %d: got %v, want %v", n, got, above)
			}
			if AddExcess(sums, 0.3, x, y, 0.5); !slices.Equal(sums, summed) {
				t.Errorf("AddExcess, n = %d: got %v, want %v", n, sums, summed)
			}
		}
	})
}
