package training

import (
	"context"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
)

// sortMany sorts by key, which it expects to be spread evenly, on several cores.
func sortMany(ctx context.Context, refs []ref) error {
	scratch := make([]ref, len(refs))
	if len(refs) < 1<<14 {
		radixSort(refs, scratch, 64)
		return nil
	}
	var starts [257]int
	distribute(refs, scratch, starts[:], 56)
	return parallel.Do(ctx, 256, func(_, bucket int) error {
		from, to := starts[bucket], starts[bucket+1]
		radixSort(scratch[from:to], refs[from:to], 56)
		copy(refs[from:to], scratch[from:to])
		return nil
	})
}

// distribute copies refs to out by the digit of their keys above shift, which
// takes len(starts)−1 values, and leaves in starts where each digit begins.
func distribute(refs, out []ref, starts []int, shift int) {
	mask := uint64(len(starts) - 2)
	for _, r := range refs {
		starts[r.key>>shift&mask]++
	}
	for digit := range starts[1:] {
		starts[digit+1] += starts[digit]
	}
	for _, r := range refs {
		digit := r.key >> shift & mask
		starts[digit]--
		out[starts[digit]] = r
	}
}

// radixSort sorts refs that agree in all but the last bits of their keys.
func radixSort(refs, scratch []ref, bits int) {
	if len(refs) <= 24 || bits == 0 {
		for i := 1; i < len(refs); i++ {
			r, at := refs[i], i
			for ; at > 0 && refs[at-1].key > r.key; at-- {
				refs[at] = refs[at-1]
			}
			refs[at] = r
		}
		return
	}
	digit := min(bits, 8)
	if len(refs) < 256 {
		digit = min(bits, 6)
	}
	var room [257]int
	starts := room[:1<<digit+1]
	distribute(refs, scratch, starts, bits-digit)
	copy(refs, scratch)
	for bucket, to := range starts[1:] {
		if from := starts[bucket]; to-from > 1 {
			radixSort(refs[from:to], scratch[from:to], bits-digit)
		}
	}
}
