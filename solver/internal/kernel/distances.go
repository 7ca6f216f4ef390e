package kernel

import (
	"math"
	"runtime"
	"unsafe"
)

//go:generate go run -C asm ./distances -out ../distances_amd64.s -stubs ../distances_amd64.go -pkg kernel

// These kernels round exactly as their twins do, so a choice of exemplars does
// not depend on the processor.

// A tile of distances is TileRows by some panels. With its operands, one panel fills the 16 registers of AVX2.
const TileRows = 6

// Real is the type of a coordinate.
type Real interface{ float32 | float64 }

// Distances writes the squared distances from each of the rows to the vectors of
// the chosen panels; row r's start at out[r*stride]. A panel holds its vectors
// interleaved, coordinate by coordinate. Summing the squares of differences, and
// not products, keeps the digits of a short distance between long vectors.
// Meanwhile the next rows are fetched into the cache.
func Distances[V Real](out []float32, stride int, rows, next *[TileRows][]V, panels []V, chosen []int32) {
	dimension := len(rows[0])
	_ = out[(TileRows-1)*stride+len(chosen)*PanelWidth-1]
	panel := func(i int) []V { return panels[int(chosen[i])*dimension*PanelWidth:][:dimension*PanelWidth] }
	if !vectorised {
		for i := range chosen {
			for r, row := range rows {
				plainDistances(out[r*stride+i*PanelWidth:], row, panel(i))
			}
		}
		return
	}
	var starts [pointers]*V
	for r, row := range rows {
		starts[r] = &row[:dimension][0]
	}
	for i := range pointers - TileRows {
		starts[TileRows+i] = unsafe.SliceData(next[i%TileRows])
	}
	size := int(unsafe.Sizeof(panels[0]))
	for done, all := 0, len(chosen)*PanelWidth; done < all; {
		form, vectors, lanes := formAVX2, 2, 32/size
		if left := (all - done) * size; wide && left >= 256 {
			form, vectors, lanes = formAVX512, 4, 64/size
		} else if wide && left >= 128 {
			form, lanes = formHalfAVX512, 64/size
		}
		var columns [4]*V
		for i := range vectors {
			column := done + i*lanes
			columns[i] = &panel(column / PanelWidth)[column%PanelWidth]
		}
		tile(form, size, &out[done], stride, unsafe.Pointer(&starts), unsafe.Pointer(&columns), dimension)
		done += vectors * lanes
	}
}

// The assembly takes the rows, and then eight to prefetch.
const pointers = TileRows + 8

const (
	formAVX2 = iota
	formHalfAVX512
	formAVX512
)

// tile calls by name, since a call through a table would move its arrays to the heap.
func tile(form, size int, out *float32, stride int, rows, columns unsafe.Pointer, dimension int) {
	if size == 4 {
		switch rows, columns := (*[pointers]*float32)(rows), (*[4]*float32)(columns); form {
		case formAVX512:
			distancesNarrowAVX512(out, stride, rows, columns, dimension)
		case formHalfAVX512:
			distancesNarrowHalfAVX512(out, stride, rows, columns, dimension)
		default:
			distancesNarrowAVX2(out, stride, rows, columns, dimension)
		}
		return
	}
	switch rows, columns := (*[pointers]*float64)(rows), (*[4]*float64)(columns); form {
	case formAVX512:
		distancesWideAVX512(out, stride, rows, columns, dimension)
	case formHalfAVX512:
		distancesWideHalfAVX512(out, stride, rows, columns, dimension)
	default:
		distancesWideAVX2(out, stride, rows, columns, dimension)
	}
}

func plainDistances[V Real](out []float32, row, panel []V) {
	var sums [PanelWidth]V
	for i, value := range row {
		for lane, other := range (*[PanelWidth]V)(panel[i*PanelWidth:]) {
			if difference := value - other; unsafe.Sizeof(value) == 8 {
				sums[lane] = V(math.FMA(float64(difference), float64(difference), float64(sums[lane])))
			} else {
				sums[lane] = V(addSquare(float32(sums[lane]), float32(difference)))
			}
		}
	}
	for lane, sum := range sums {
		out[lane] = float32(sum)
	}
}

// addSquare is sum + x² with one rounding, for a sum of at least 0.
func addSquare(sum, x float32) float32 {
	if runtime.GOARCH == "arm64" { // where the compiler fuses it
		return sum + x*x
	}
	// The square is exact. An inexact total is moved to its odd neighbour, which then rounds as the true one would.
	square := float64(x) * float64(x)
	total := float64(sum) + square
	lost, bits := min(square, float64(sum))-(total-max(square, float64(sum))), math.Float64bits(total)
	if bits&1 == 0 && lost > 0 {
		bits++
	} else if bits&1 == 0 && lost < 0 {
		bits--
	}
	return float32(math.Float64frombits(bits))
}

// AddShortfalls adds to sums[j] each row's weight × max(0, its price − its cost j).
func AddShortfalls(sums []float64, costs *[TileRows][]float32, prices, weights *[TileRows]float32) {
	done := wholeBlocks(len(sums))
	if done > 0 {
		var starts [TileRows]*float32
		for r, row := range costs {
			starts[r] = &row[:done][0]
		}
		addShortfallsAVX2(sums[:done], &starts, prices, weights)
	}
	for j := done; j < len(sums); j++ {
		var total float32
		for r, row := range costs {
			if short := prices[r] - row[j]; short > 0 {
				total += float32(weights[r] * short) // the conversion forbids fusing
			}
		}
		sums[j] += float64(total)
	}
}

// Below writes to out, in order, each index where x is under limit, and returns
// that part of out. It needs out as long as x.
func Below(out []int32, x []float32, limit float32) []int32 {
	out = out[:len(x)]
	done, found := wholeBlocks(len(x)), 0
	if done > 0 {
		found = belowAVX2(out, x[:done], limit)
	}
	for i := done; i < len(x); i++ {
		if x[i] < limit {
			out[found] = int32(i)
			found++
		}
	}
	return out[:found]
}

// firstPlaces is the places of a vector's lanes, and then their step.
var firstPlaces = [9]uint32{0, 1, 2, 3, 4, 5, 6, 7, 8}

// FourLeast gives the least of x in order, and of equal ones the first. Each key has the bits of the
// number above its place. x is whole panels of numbers that are not negative.
func FourLeast(x []float32) (keys [4]uint64) {
	const last = 0x7f800001 << 32 // beyond an infinite float32, and still a finite float64
	if keys = [4]uint64{last, last, last, last}; vectorised {
		fourLeastAVX2(&keys, x, &firstPlaces)
		return keys
	}
	for place, value := range x {
		key := uint64(math.Float32bits(value))<<32 | uint64(place)
		for rank := range keys {
			keys[rank], key = min(key, keys[rank]), max(key, keys[rank])
		}
	}
	return keys
}

// Dot is x·y.
func Dot(x, y []float64) float64 {
	whole, y := len(x)&^(vectorBlock-1), y[:len(x)]
	var lanes [4]float64
	if vectorised && whole > 0 {
		laneDotsAVX2(&lanes, x[:whole], y)
	} else if whole > 0 {
		lanes = laneSums(whole, func(i int) float64 { return float64(x[i] * y[i]) })
	}
	sum := (lanes[0] + lanes[1]) + (lanes[2] + lanes[3])
	for i := whole; i < len(x); i++ {
		sum += float64(x[i] * y[i])
	}
	return sum
}
