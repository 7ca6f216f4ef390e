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
	bothForms(t, func(t *testing.T) {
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

// BenchmarkRowPass is one gradient over shuffled rows that do not fit the cache.
func BenchmarkRowPass(b *testing.B) {
	const n, width, block = 1 << 18, 100, 128
	values, rows := slices.Repeat([]float64{1}, n*width), make([][]float64, n)
	for i, place := range rand.New(rand.NewPCG(1, 2)).Perm(n) {
		rows[i] = values[place*width:][:width]
	}
	w, signed, unsigned, dots := make([]float64, width), make([]float64, width), make([]float64, width), make([]float64, block)
	b.SetBytes(8 * n * width)
	for b.Loop() {
		for from := 0; from < n; from += block {
			RowDots(dots, rows[from:], w)
			SumRows(signed, unsigned, rows[from:from+block], dots)
		}
	}
}

func BenchmarkAddGram(b *testing.B) {
	const n, stride = 64, 104
	gram, a := make([]float64, stride*stride), slices.Repeat([]float64{1}, n*stride)
	for b.Loop() {
		AddGram(gram, a, stride)
	}
	b.ReportMetric(float64(b.N)*n*stride*(stride+8)/b.Elapsed().Seconds()/1e9, "GFLOP/s")
}
