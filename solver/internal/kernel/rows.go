package kernel

import "math"

//go:generate go run -C asm ./rows -out ../rows_amd64.s -stubs ../rows_amd64.go -pkg kernel

// These kernels fuse their multiplications, so they agree with their twins
// only to rounding. The caller makes sure that no row is too short.

// firstLanes[n] masks all but the first n lanes of a vector.
var firstLanes = [5][4]int64{{}, {-1}, {-1, -1}, {-1, -1, -1}, {-1, -1, -1, -1}}

// RowDots sets out[i] to rows[i]·w. Any further rows are fetched into the cache.
func RowDots(out []float64, rows [][]float64, w []float64) {
	if vectorised && len(out) > 0 && len(w) > 0 {
		_ = rows[len(out)-1]
		rowDotsAVX2(out, rows, w, &firstLanes[len(w)%4])
		return
	}
	for i := range out {
		sum := 0.0
		for j, x := range rows[i][:len(w)] {
			sum += x * w[j]
		}
		out[i] = sum
	}
}

// SumRows adds Σ factors[i]·rows[i] to signed and Σ |factors[i]|·rows[i] to unsigned.
func SumRows(signed, unsigned []float64, rows [][]float64, factors []float64) {
	unsigned, factors = unsigned[:len(signed)], factors[:len(rows)]
	if vectorised {
		column := 0
		for ; column+16 <= len(signed); column += 16 {
			sumWideAVX2(signed, unsigned, rows, factors, column, nil)
		}
		for ; column < len(signed); column += 4 {
			sumNarrowAVX2(signed, unsigned, rows, factors, column, &firstLanes[min(4, len(signed)-column)])
		}
		return
	}
	for i, row := range rows {
		factor, size := factors[i], math.Abs(factors[i])
		for j, x := range row[:len(signed)] {
			signed[j] += factor * x
			unsigned[j] += size * x
		}
	}
}

// SumShortRows adds Σ factors[i]·rows[i] to totals. Up to as many further rows are fetched into the cache.
func SumShortRows(totals []float32, rows [][]int16, factors []float32) {
	done, next := 0, rows[len(rows)-len(factors):]
	if rows = rows[:len(factors)]; vectorised {
		done = len(totals) &^ 31
		sumShortAVX2(totals[:done], rows, next, factors)
	}
	for i, row := range rows {
		for j := done; j < len(totals); j++ {
			totals[j] += factors[i] * float32(row[j])
		}
	}
}

// GramStride is the row length that AddGram needs for so many columns.
func GramStride(columns int) int { return (columns + 7) &^ 7 }

// AddGram adds AᵀA to the upper triangle of gram, and may write anything below
// it. Both matrices lie row by row, with a stride from GramStride.
func AddGram(gram, a []float64, stride int) { AddGramBeyond(gram, a, stride, 0) }

// AddGramBeyond may leave out the products among the first known columns, but not their squares.
func AddGramBeyond(gram, a []float64, stride, known int) {
	gram, n := gram[:stride*stride], len(a)/stride
	if vectorised && n > 0 {
		for j := 0; j < stride; j += 8 {
			first := 0
			if j+8 <= known {
				first = j
			}
			for i := first; i <= j && wide; i += 8 {
				gramSquareAVX512(&gram[i*stride+j], &a[i], &a[j], stride, n)
			}
			for i := first; i < j+8 && !wide; i += 4 {
				gramTileAVX2(&gram[i*stride+j], &a[i], &a[j], stride, n)
			}
		}
		return
	}
	for r := range n {
		row := a[r*stride:][:stride]
		for i, x := range row {
			AddScaled(gram[i*stride+i:(i+1)*stride], x, row[i:])
		}
	}
}
