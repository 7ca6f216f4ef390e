package kernel

import "math"

//go:generate go run -C asm ./quantize -out ../quantize_amd64.s -stubs ../quantize_amd64.go -pkg kernel

// Enclose moves each low and high out as far as that element of row. Nothing is NaN.
func Enclose(low, high, row []float64) {
	low, high, done := low[:len(row)], high[:len(row)], wholeBlocks(len(row))
	if done > 0 {
		encloseAVX2(low, high, row[:done])
	}
	for k := done; k < len(row); k++ {
		low[k], high[k] = min(low[k], row[k]), max(high[k], row[k])
	}
}

// Quantize sets each code to the whole number nearest (row − middle) × scale, which must fit.
func Quantize(codes []int16, row, middle, scale []float64) {
	codes, middle, scale, done := codes[:len(row)], middle[:len(row)], scale[:len(row)], wholeBlocks(len(row))
	if done > 0 {
		quantizeAVX2(codes, row[:done], middle, scale)
	}
	for k := done; k < len(row); k++ {
		codes[k] = int16(math.RoundToEven((row[k] - middle[k]) * scale[k]))
	}
}
