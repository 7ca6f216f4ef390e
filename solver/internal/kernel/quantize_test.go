package kernel

import (
	"math/rand/v2"
	"testing"
)

func TestEncloseAndQuantize(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(7, 8))
		for _, width := range []int{0, 7, 16, 53} {
			var row, low, high, middle, scale, want []float64
			for range width {
				code := float64(rng.IntN(65533) - 32766)
				want, row = append(want, code), append(row, 3+(code+0.98*rng.Float64()-0.49)/8)
				low, high, middle, scale = append(low, -1000), append(high, 1000), append(middle, 3), append(scale, 8)
			}
			codes := make([]int16, width)
			Quantize(codes, row, middle, scale)
			Enclose(low, high, row)
			for k, x := range row {
				if float64(codes[k]) != want[k] || low[k] != min(x, -1000) || high[k] != max(x, 1000) {
					t.Errorf("width %d: %v has the code %d, not %v, and lies in [%v, %v]", width, x, codes[k], want[k], low[k], high[k])
				}
			}
		}
	})
}
