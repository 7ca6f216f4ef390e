package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// sameInEachForm checks that every form of a kernel gives the same bits.
func sameInEachForm[V Real](t *testing.T, run func(t *testing.T, rng *rand.Rand) []V) {
	var first []V
	eachForm(t, func(t *testing.T) {
		if got := run(t, rand.New(rand.NewPCG(1, 2))); first == nil {
			first = got
		} else if !slices.Equal(got, first) {
			t.Error("the results differ from those of plain Go")
		}
	})
}

func randomAround[V Real](rng *rand.Rand, n int, middle float64) []V {
	values := make([]V, n)
	for i := range values {
		values[i] = V(middle + rng.NormFloat64())
	}
	return values
}

func checkDistances[V Real](t *testing.T, rng *rand.Rand) (all []float32) {
	const panelCount, far = 9, 1e5
	for dimension := 1; dimension < 20; dimension++ {
		var rows [TileRows][]V
		for r := range rows {
			rows[r] = randomAround[V](rng, dimension, far)
		}
		panels, chosen := randomAround[V](rng, panelCount*dimension*PanelWidth, far), make([]int32, 1+dimension%8)
		for i := range chosen {
			chosen[i] = rng.Int32N(panelCount)
		}
		stride := len(chosen)*PanelWidth + 5
		out := make([]float32, TileRows*stride)
		Distances(out, stride, &rows, &rows, panels, chosen)
		for at, got := range out {
			want := 0.0
			for r, j, i := at/stride, at%stride, 0; j < len(chosen)*PanelWidth && i < dimension; i++ {
				want += math.Pow(float64(rows[r][i])-float64(panels[(int(chosen[j/PanelWidth])*dimension+i)*PanelWidth+j%PanelWidth]), 2)
			}
			if math.Abs(float64(got)-want) > 1e-6*want {
				t.Fatalf("dimension %d: out[%d] = %v, want %v", dimension, at, got, want)
			}
		}
		all = append(all, out...)
	}
	return all
}

func TestDistances(t *testing.T) {
	sameInEachForm(t, checkDistances[float32])
	sameInEachForm(t, checkDistances[float64])
}

// The square lies half way between two float32s, and a float64 loses the sum that breaks the tie.
func TestAddSquareRoundsOnce(t *testing.T) {
	if got, want := addSquare(0x1p-80, 1+0x1p-12), float32(1+0x1p-11+0x1p-23); got != want {
		t.Errorf("got %x, want %x", got, want)
	}
}

func TestAddShortfallsAndDot(t *testing.T) {
	sameInEachForm(t, func(t *testing.T, rng *rand.Rand) (all []float64) {
		for n := range 70 {
			var costs [TileRows][]float32
			prices, weights := [TileRows]float32(randomAround[float32](rng, TileRows, 0)), [TileRows]float32{1, 0.3, 0, 2, 5, 1}
			sums, other := randomAround[float64](rng, n, 0), randomAround[float64](rng, n, 0)
			want, dot := slices.Clone(sums), 0.0
			for r := range costs {
				costs[r] = randomAround[float32](rng, n, 0)
				for j, cost := range costs[r] {
					want[j] += float64(weights[r]) * max(0, float64(prices[r])-float64(cost))
				}
			}
			AddShortfalls(sums, &costs, &prices, &weights)
			for j := range sums {
				if dot += sums[j] * other[j]; math.Abs(sums[j]-want[j]) > 1e-5 {
					t.Fatalf("n = %d: sums[%d] = %v, want %v", n, j, sums[j], want[j])
				}
			}
			if all = append(append(all, sums...), Dot(sums, other)); math.Abs(Dot(sums, other)-dot) > 1e-10 {
				t.Fatalf("Dot, n = %d: got %v, want %v", n, Dot(sums, other), dot)
			}
		}
		return all
	})
}

func TestBelowAndFourLeast(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for n := range 200 {
			x, keys := make([]float32, n), make([]uint64, n)
			var want []int32
			for i := range x {
				if x[i] = float32(rng.IntN(30)) / float32(rng.IntN(3)); math.IsNaN(float64(x[i])) {
					x[i] = 0
				}
				if keys[i] = uint64(math.Float32bits(x[i]))<<32 | uint64(i); x[i] < 9 {
					want = append(want, int32(i))
				}
			}
			if got := Below(make([]int32, n), x, 9); !slices.Equal(got, want) {
				t.Errorf("Below, n = %d: got %v, want %v", n, got, want)
			}
			if whole := n - n%PanelWidth; whole > 0 {
				if slices.Sort(keys[:whole]); FourLeast(x[:whole]) != [4]uint64(keys) {
					t.Errorf("FourLeast, n = %d: got %x, want %x", whole, FourLeast(x[:whole]), keys[:4])
				}
			}
		}
	})
}
