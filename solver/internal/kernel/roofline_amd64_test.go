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

	tile, queries, panels := ones[float32](TileQueries*256), ones[float32](TileQueries*128), ones[float32](256*128)
	arithmetic("Dots", 2*TileQueries*256*128, 8, peak.Multiply, func() { dotsAVX2(&tile[0], 256, &queries[0], 128, &panels[0], 256/PanelWidth) })
	if wide {
		arithmetic("Dots-AVX512", 2*TileQueries*256*128, 16, peak.MultiplyWide, func() { Dots(tile, 256, queries, panels) })
	}
	const stride, packedRows = 104, 48
	gram, packed := make([]float64, stride*stride), ones[float64](packedRows*stride)
	arithmetic("AddGram", packedRows*stride*(stride+8), 4, peak.Multiply, func() { AddGram(gram, packed, stride) })

	const items = 20_000
	x, y, reached := ones[float64](items), ones[float64](items), make([]int32, items)
	memory("Scale", 8*items, func() { Scale(x, 1) })
	memory("AddScaled", 16*items, func() { AddScaled(x, 0, y) })
	memory("AtLeast", 8*items, func() { AtLeast(reached, x, 2) })
	similarities, floors := ones[float32](256), ones[float32](256)
	memory("Above", 8*256, func() { Above(reached, similarities, 0, floors) })
	memory("AddExcess", 16*256, func() { AddExcess(x[:256], 1, similarities, floors, 0) })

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
