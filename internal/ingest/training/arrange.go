package training

import (
	"context"
	"slices"
)

// cachedValues are so few that their order in memory does not matter.
const cachedValues = 1 << 20

// arrange moves the values of the held rows among the places that they have, so that rows which follow
// one another in dense do so in memory too. A pass then takes half the time, and there is no second copy.
func (s *Sample) arrange(ctx context.Context, dense [][]float64) error {
	const vacant = -1
	var (
		firsts  = map[*store]int{}
		holders []int // the row that lies in each place
	)
	for i, r := range s.held {
		first, seen := firsts[r.store]
		if !seen {
			first, firsts[r.store] = len(holders), len(holders)
			holders = append(holders, slices.Repeat([]int{vacant}, len(r.store.Headers))...)
		}
		holders[first+r.row] = i
	}
	holders = slices.DeleteFunc(holders, func(holder int) bool { return holder == vacant })
	for place, holder := range holders {
		dense[place] = s.held[holder].store.dense(s.held[holder].row)
	}
	spare := make([]float64, len(dense[0]))
	for place := range holders {
		for home := holders[place]; home != place; home = holders[place] {
			if home%checkedRows == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			copy(spare, dense[home])
			copy(dense[home], dense[place])
			copy(dense[place], spare)
			holders[place], holders[home] = holders[home], home
		}
	}
	return nil
}
