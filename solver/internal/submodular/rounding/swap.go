package rounding

import (
	"math/rand/v2"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// Swap is the swap rounding of Chekuri, Vondrák and Zenklusen for any matroid.
// It rounds the mean of the points given to Merge, each an independent set with
// amounts of at most 1, and holds only one set at a time.
type Swap struct {
	limits *limits.Limits
	rng    *rand.Rand
	// Set is the rounded mean of the points so far.
	Set     []int
	merged  int
	scratch []int
}

// NewSwap starts a rounding.
func NewSwap(l *limits.Limits, rng *rand.Rand) *Swap { return &Swap{limits: l, rng: rng} }

// Merge adds one point to the mean.
func (s *Swap) Merge(point limits.Point) {
	var next []int
	for i, item := range point.Items {
		if s.rng.Float64() < point.Amounts[i] {
			next = append(next, int(item))
		}
	}
	s.merged++
	for {
		ours, theirs := s.exchange(s.Set, next)
		if ours == none {
			theirs, ours = s.exchange(next, s.Set)
		}
		if ours == none && theirs == none {
			return
		}
		if s.rng.IntN(s.merged) == 0 {
			s.Set = replace(s.Set, ours, theirs)
		} else {
			next = replace(next, theirs, ours)
		}
	}
}

// none stands for an empty place in a set.
const none = -1

// exchange finds an item of a that b lacks, and a partner in b, or none, such
// that both sets stay independent if they trade the two.
func (s *Swap) exchange(a, b []int) (item, partner int) {
	at := slices.IndexFunc(a, func(item int) bool { return !slices.Contains(b, item) })
	if at < 0 {
		return none, none
	}
	item = a[at]
	for _, partner := range b {
		if !slices.Contains(a, partner) && s.allows(a, item, partner) && s.allows(b, partner, item) {
			return item, partner
		}
	}
	return item, none // the exchange axiom then leaves b room for the item
}

func (s *Swap) allows(set []int, out, in int) bool {
	s.scratch = replace(append(append(s.scratch[:0], s.limits.Forced...), set...), out, in)
	return s.limits.Independent(s.scratch)
}

func replace(set []int, out, in int) []int {
	if set = slices.DeleteFunc(set, func(item int) bool { return item == out }); in != none {
		set = append(set, in)
	}
	return set
}
