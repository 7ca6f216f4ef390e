package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// wholeRows holds small whole numbers, whose sums of products round in no order.
func wholeRows(rng *rand.Rand, n, width int) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, width)
		for j := range rows[i] {
			rows[i][j] = float64(rng.IntN(19) - 9)
		}
	}
	return rows
}

func TestRowKernels(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 2))
		for width := range 40 {
			n, stride := width*7%23, GramStride(width+1)
			rows, w, factors := wholeRows(rng, n, width), wholeRows(rng, 1, width)[0], wholeRows(rng, 1, n)[0]
			dots, signed, unsigned := make([]float64, n), slices.Clone(w), slices.Clone(w)
			packed, gram := make([]float64, n*stride), make([]float64, stride*stride)
			for i, row := range rows {
				copy(packed[i*stride:], row)
				for j, x := range row {
					dots[i] += x * w[j]
					signed[j] += factors[i] * x
					unsigned[j] += math.Abs(factors[i]) * x
					for k, y := range row {
						gram[j*stride+k] += x * y
					}
				}
			}

			gotDots, gotSigned, gotUnsigned := make([]float64, n), slices.Clone(w), slices.Clone(w)
			if RowDots(gotDots, rows, w); !slices.Equal(gotDots, dots) {
				t.Errorf("RowDots, width %d: got %v, want %v", width, gotDots, dots)
			}
			SumRows(gotSigned, gotUnsigned, rows, factors)
			if !slices.Equal(gotSigned, signed) || !slices.Equal(gotUnsigned, unsigned) {
				t.Errorf("SumRows, width %d: got %v and %v, want %v and %v", width, gotSigned, gotUnsigned, signed, unsigned)
			}
			got := make([]float64, stride*stride)
			AddGram(got, packed, stride)
			for j := range stride {
				if from, to := j*stride+j, (j+1)*stride; !slices.Equal(got[from:to], gram[from:to]) {
					t.Errorf("AddGram, width %d, row %d: got %v, want %v", width, j, got[from:to], gram[from:to])
				}
			}
		}
	})
}

func TestSumShortRows(t *testing.T) {
	eachForm(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(3, 4))
		for _, width := range []int{0, 5, 32, 101} {
			rows, factors, got, want := make([][]int16, 7), make([]float32, 7), make([]float32, width), make([]float32, width)
			for i := range rows {
				factors[i] = float32(rng.IntN(9) - 4) // small whole numbers, so that nothing rounds
				for j := range width {
					rows[i] = append(rows[i], int16(rng.Uint32()))
					want[j] += factors[i] * float32(rows[i][j])
				}
			}
			if SumShortRows(got, rows, factors); !slices.Equal(got, want) {
				t.Errorf("width %d: got %v, want %v", width, got, want)
			}
		}
	})
}
