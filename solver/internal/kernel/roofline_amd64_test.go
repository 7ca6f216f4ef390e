package kernel

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel/peak"
)

// fastest is the least time of one call, in seconds, over a few stretches of calls.
func fastest(run func()) float64 {
	least := math.Inf(1)
	for range 9 {
		calls, started := 0, time.Now()
		for time.Since(started) < 20*time.Millisecond {
			for range 4 + calls/4 { // reading the clock costs as much as the shortest kernels
				run()
				calls++
			}
		}
		least = min(least, time.Since(started).Seconds()/float64(calls))
	}
	return least
}

func ones[T float32 | float64](n int) []T { return slices.Repeat([]T{1}, n) }

// BenchmarkRoofline gives each kernel's share of one core's FMA peak, or of the
// rate at which that core can read as many bytes as the kernel works on. The
// sizes are those of the runs in docs/performance.md.
func BenchmarkRoofline(b *testing.B) {
	if !vectorised {
		b.Skip("no AVX2")
	}
	const rounds = 100_000
	// A round of multiply is 12 multiply-adds, each of so many lanes of the kernel's type.
	arithmetic := func(name string, operations, lanes int, multiply func(int), run func()) {
		b.Run(name, func(b *testing.B) {
			most, rate := float64(24*lanes*rounds)/fastest(func() { multiply(rounds) }), float64(operations)/fastest(run)
			b.ReportMetric(rate/1e9, "GFLOP/s")
			b.ReportMetric(100*rate/most, "%FMA")
		})
	}
	memory := func(name string, bytes int, run func()) {
		b.Run(name, func(b *testing.B) {
			block := slices.Repeat([]byte{1}, bytes)
			least, seconds := fastest(func() { peak.Read(block) }), fastest(run)
			b.ReportMetric(float64(bytes)/seconds/1e9, "GB/s")
			b.ReportMetric(100*least/seconds, "%read")
		})
	}

	const columns, dimension = 256, 128
	tile, panels, points := ones[float32](TileRows*columns), ones[float32](columns*dimension), [TileRows][]float32{}
	for r := range points {
		points[r] = ones[float32](dimension)
	}
	chosen, queries, hasAVX512 := FirstRows(columns/PanelWidth), ones[float32](TileQueries*dimension), wide
	tileOfDots := func() { Dots(tile, columns, queries, panels) }
	distances := func() { Distances(tile, columns, &points, &points, panels, chosen) }
	const stride, packedRows = 104, 48
	gram, packed := make([]float64, stride*stride), ones[float64](packedRows*stride)
	addGram := func() { AddGram(gram, packed, stride) }
	wide = false
	arithmetic("AddGram", packedRows*stride*(stride+8), 4, peak.Multiply, addGram)
	arithmetic("Dots", 2*TileQueries*columns*dimension, 8, peak.Multiply, tileOfDots)
	arithmetic("Distances", 2*TileRows*columns*dimension, 8, peak.Multiply, distances)
	if wide = hasAVX512; wide {
		arithmetic("AddGram-AVX512", packedRows*stride*(stride+8), 8, peak.MultiplyWide, addGram)
		arithmetic("Dots-AVX512", 2*TileQueries*columns*dimension, 16, peak.MultiplyWide, tileOfDots)
		arithmetic("Distances-AVX512", 2*TileRows*columns*dimension, 16, peak.MultiplyWide, distances)
	}

	const items = 20_000
	x, y, reached := ones[float64](items), ones[float64](items), make([]int32, items)
	memory("Scale", 8*items, func() { Scale(x, 1) })
	memory("AddScaled", 16*items, func() { AddScaled(x, 0, y) })
	memory("AtLeast", 8*items, func() { AtLeast(reached, x, 2) })
	memory("Dot", 16*items, func() { Dot(x, y) })
	costs, prices := [TileRows][]float32(slices.Collect(slices.Chunk(tile, columns))), [TileRows]float32{}
	memory("Below", 4*columns, func() { Below(reached, costs[0], 0) })
	memory("AddShortfalls", (4*TileRows+8)*columns, func() { AddShortfalls(x[:columns], &costs, &prices, &prices) })

	narrow, codes, z := ones[float32](items), make([]int16, items), ones[float64](items)
	memory("AddWidened", 12*items, func() { AddWidened(x, 0, narrow, &narrow[0]) })
	memory("OffPoint", 12*items, func() { OffPoint(x, narrow, &narrow[0]) })
	memory("Enclose", 24*items, func() { Enclose(x, y, z) })
	memory("Quantize", 26*items, func() { Quantize(codes, x, y, z) })

	const users = 6000
	pools, raters, stars := make([]Pool, users), FirstRows(users), ones[float32](users)
	memory("RootGain", (32+8)*users, func() { RootGain(pools, raters, stars) })

	rng := rand.New(rand.NewPCG(1, 1))
	const rows, features = 250_000, 100
	table := slices.Collect(slices.Chunk(ones[float64](rows*features), features))
	rng.Shuffle(rows, func(i, j int) { table[i], table[j] = table[j], table[i] })
	scores, w, signed, unsigned := make([]float64, 32), ones[float64](features), ones[float64](features), ones[float64](features)
	memory("RowDots+SumRows", 8*rows*features, func() {
		for from := 0; from+len(scores) <= rows; from += len(scores) {
			RowDots(scores, table[from:], w)
			SumRows(signed, unsigned, table[from:from+len(scores)], scores)
		}
	})

	const ids, rank = 4000, 104
	factors, picks, own, dots := ones[float64](ids*rank), FirstRows(ids), ones[float64](rank), make([]float64, ids)
	rng.Shuffle(ids, func(i, j int) { picks[i], picks[j] = picks[j], picks[i] })
	memory("PickedDots", 8*ids*rank, func() { PickedDots(dots, own, factors, picks) })
	memory("AddPicked", 8*ids*rank, func() { AddPicked(make([]float64, rank), dots, factors, picks) })
	const side, strips = 200, 25
	matrix, in, out := ones[float64](strips*StripHeight*side), ones[float64](side), ones[float64](side)
	memory("MirroredStrip", 8*len(matrix), func() {
		for strip := range slices.Chunk(matrix, StripHeight*side) {
			MirroredStrip(out, out, strip, in, in)
		}
	})
}
