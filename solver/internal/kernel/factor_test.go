package kernel

import (
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// smallIntegers keep every sum exact, in whatever order it is taken.
func smallIntegers(rng *rand.Rand, n int) []float64 {
	x := make([]float64, n)
	for i := range x {
		x[i] = float64(rng.IntN(19) - 9)
	}
	return x
}

func TestPickedRows(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for width := 1; width <= 96; width++ {
			for count := range 10 {
				rows, x, weights := smallIntegers(rng, 7*width), smallIntegers(rng, width), smallIntegers(rng, count)
				picks, wantDots, wantSum := make([]int32, count), make([]float64, count), append([]float64(nil), x...)
				for p := range picks {
					picks[p] = rng.Int32N(7)
					row := rows[int(picks[p])*width:][:width]
					wantDots[p] = floats.Dot(x, row)
					floats.AddScaled(wantSum, weights[p], row)
				}
				dots := make([]float64, count)
				PickedDots(dots, x, rows, picks)
				if AddPicked(x, weights, rows, picks); !floats.Equal(dots, wantDots) || !floats.Equal(x, wantSum) {
					t.Fatalf("width %d, %d picks: dots %v, want %v; sum %v, want %v", width, count, dots, wantDots, x, wantSum)
				}
			}
		}
	})
}

func TestMirroredStrip(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		for width := StripHeight; width <= 40; width += StripHeight {
			strip, x, y := smallIntegers(rng, StripHeight*width), smallIntegers(rng, width), smallIntegers(rng, width)
			want := append([]float64(nil), y...)
			for i := range StripHeight {
				for j := range width {
					want[i] += strip[StripIndex(i, j)] * x[j]
					want[j] += strip[StripIndex(i, j)] * x[i]
				}
			}
			if MirroredStrip(y, y, strip, x, x); !floats.Equal(y, want) {
				t.Fatalf("width %d: got %v, want %v", width, y, want)
			}
		}
	})
}
