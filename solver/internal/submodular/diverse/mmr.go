package diverse

import (
	"context"
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

// MMR is the rule of Carbonell and Goldstein: the most relevant row, and then each
// time the one with the highest (1 − d)·relevance − d·(its greatest cosine to a pick).
// The forced items go first. It returns the picks and their scores; ties go to the lowest row.
func MMR(ctx context.Context, rows Rows, l *limits.Limits) (picks []int, scores []float64, err error) {
	if err := rows.check(); err != nil {
		return nil, nil, err
	}
	d := spare.Get().(*directions)
	defer spare.Put(d)
	if err := d.load(ctx, rows.Source); err != nil {
		return nil, nil, err
	}
	room, picked := l.NewRoom(), make([]bool, rows.Len)
	greatest, cosines := slices.Repeat([]float64{math.Inf(-1)}, rows.Len), make([]float64, rows.Len)
	score := func(row int) float64 {
		if len(picks) == 0 {
			return rows.relevance(row)
		}
		return float64((1-rows.Diversity)*rows.relevance(row)) - float64(rows.Diversity*greatest[row])
	}
	for len(picks) < len(l.Forced) || !room.Full() {
		if len(picks) > 0 {
			if err := d.cosines(ctx, cosines, picks[len(picks)-1]); err != nil {
				return nil, nil, err
			}
			for row, cosine := range cosines {
				greatest[row] = max(greatest[row], cosine)
			}
		}
		best, highest, forcing := -1, math.Inf(-1), len(picks) < len(l.Forced)
		for row := range picked {
			if s := score(row); s > highest && !picked[row] && (forcing && slices.Contains(l.Forced, row) || !forcing && room.Fits(row)) {
				best, highest = row, s
			}
		}
		if best < 0 {
			break
		} else if !forcing {
			room.Take(best)
		}
		if len(picks) == 0 {
			highest *= 1 - rows.Diversity
		}
		picks, scores, picked[best] = append(picks, best), append(scores, highest), true
	}
	return picks, scores, nil
}
