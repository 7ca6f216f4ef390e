package limits

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestKeepWholeKeepsWhatSortingWould(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	order := func(a, b pick) int { return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.item, b.item)) }
	for range 2000 {
		picks := make([]pick, rng.IntN(30))
		for i, item := range rng.Perm(len(picks)) {
			picks[i] = pick{float64(rng.IntN(6)), 1, int32(item)}
		}
		k, want := rng.IntN(len(picks)+1), slices.SortedFunc(slices.Values(picks), order)
		kept := len(keepWhole(picks, k))
		slices.SortFunc(picks[:k], order)
		if slices.SortFunc(picks[k:], order); kept != k || !slices.Equal(picks, want) {
			t.Fatalf("kept %d of %v, want %d of %v", kept, picks, k, want)
		}
	}
}
