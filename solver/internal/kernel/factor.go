package kernel

//go:generate go run -C asm ./factor -out ../factor_amd64.s -stubs ../factor_amd64.go -pkg kernel

// These kernels work on picked rows of a row-major matrix whose width comes from
// PaddedWidth. The assembly trusts every pick to name a row of the matrix.

// PaddedWidth is the least width that holds n columns and suits the kernels.
func PaddedWidth(n int) int { return max(8, (n+7)&^7) }

// FirstRows picks rows 0 to n-1.
func FirstRows(n int) []int32 {
	picks := make([]int32, n)
	for i := range picks {
		picks[i] = int32(i)
	}
	return picks
}

// PickedDots writes to out the dot product of x with each picked row.
func PickedDots(out, x, rows []float64, picks []int32) {
	out = out[:len(picks)]
	if !vectorised || len(x) != PaddedWidth(len(x)) {
		for p, pick := range picks {
			sum := 0.0
			for i, value := range rows[int(pick)*len(x):][:len(x)] {
				sum += value * x[i]
			}
			out[p] = sum
		}
		return
	}
	whole := len(picks) &^ 3
	if whole > 0 {
		pickedDotsAVX2(out, x, rows, picks[:whole])
	}
	if whole < len(picks) {
		last := picks[len(picks)-1]
		rest, dots := [4]int32{last, last, last, last}, [4]float64{}
		copy(rest[:], picks[whole:])
		pickedDotsAVX2(dots[:], x, rows, rest[:])
		copy(out[whole:], dots[:])
	}
}

// AddPicked adds each picked row, times its weight, to dst.
func AddPicked(dst, weights, rows []float64, picks []int32) {
	weights = weights[:len(picks)]
	width := len(dst)
	if !vectorised || width != PaddedWidth(width) || len(picks) == 0 {
		for p, pick := range picks {
			for i, value := range rows[int(pick)*width:][:width] {
				dst[i] += weights[p] * value
			}
		}
		return
	}
	done := 0
	for ; done+32 <= width; done += 32 {
		addPicked32AVX2(dst[done:], weights, rows[done:], picks, width)
	}
	if done+16 <= width {
		addPicked16AVX2(dst[done:], weights, rows[done:], picks, width)
		done += 16
	}
	if done < width {
		addPicked8AVX2(dst[done:], weights, rows[done:], picks, width)
	}
}

// StripHeight is the number of rows in a strip, and divides its width.
const StripHeight = 4

// StripIndex is where a strip stores a cell: in square tiles, left to right.
func StripIndex(row, column int) int {
	return (column&^(StripHeight-1)+row)*StripHeight + column%StripHeight
}

// MirroredStrip adds strip × xColumns to yRows and stripᵀ × xRows to yColumns,
// reading the strip once. yRows may lie inside yColumns.
func MirroredStrip(yRows, yColumns, strip, xRows, xColumns []float64) {
	width := len(xColumns)
	yRows, xRows, yColumns, strip = yRows[:StripHeight], xRows[:StripHeight], yColumns[:width], strip[:StripHeight*width]
	if vectorised && width > 0 && width%StripHeight == 0 {
		mirroredStripAVX2(yRows, yColumns, strip, xRows, xColumns)
		return
	}
	for row, weight := range xRows {
		sum := 0.0
		for column, x := range xColumns {
			value := strip[StripIndex(row, column)]
			sum += value * x
			yColumns[column] += value * weight
		}
		yRows[row] += sum
	}
}
