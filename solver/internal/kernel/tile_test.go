package kernel

import (
	"math/rand/v2"
	"testing"
)

func TestDots(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for dimension := 1; dimension < 12; dimension++ {
			count := 1 + rng.IntN(3) + dimension/3*3
			stride := count*PanelWidth + 5
			queries, panels := make([]float32, dimension*TileQueries), make([]float32, count*dimension*PanelWidth)
			for _, values := range [][]float32{queries, panels} {
				for i := range values {
					values[i] = float32(rng.IntN(19) - 9) // small integers multiply exactly
				}
			}
			out := make([]float32, TileQueries*stride)
			Dots(out, stride, queries, panels)
			for at, got := range out {
				var want float32
				for q, j, i := at/stride, at%stride, 0; j < count*PanelWidth && i < dimension; i++ {
					want += queries[i*TileQueries+q] * panels[(j/PanelWidth*dimension+i)*PanelWidth+j%PanelWidth]
				}
				if got != want {
					t.Fatalf("dimension %d: out[%d] = %v, want %v", dimension, at, got, want)
				}
			}
		}
	})
}
