package lowest

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// A unit stays if it fits in after all those with lower hashes.
func TestCutKeepsTheLowestThatFit(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		hashes, room := make([]uint64, random.IntN(40)), Room{Units: 1 + random.IntN(30), Total: random.IntN(100)}
		tied := random.IntN(2) == 0
		for unit := range hashes {
			if hashes[unit] = random.Uint64(); tied {
				hashes[unit] >>= 60
			} else {
				room.Sizes = append(room.Sizes, random.Int32N(9))
			}
		}
		var want []int32
		for unit, hash := range hashes {
			lower, size := 0, 0
			for other := range hashes {
				if hashes[other] < hash {
					lower++
				}
				if hashes[other] <= hash && !tied {
					size += int(room.Sizes[other])
				}
			}
			if lower < room.Units && size <= room.Total {
				want = append(want, int32(unit))
			}
		}
		var s Sampler
		if got := s.Cut(hashes, room); !slices.Equal(got, want) || s.Sampled() != (len(want) < len(hashes)) && !tied {
			t.Fatalf("%v in %+v: kept %v, want %v", hashes, room, got, want)
		}
	}
}
