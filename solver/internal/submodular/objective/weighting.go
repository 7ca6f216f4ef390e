package objective

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
)

// weighting is how much each user counts.
type weighting struct {
	weights    []float64
	cumulative []float64 // nil if no weights were given
	total      float64
}

// CheckWeights reports what is wrong with the weights of so many users; nil means that all are 1.
func CheckWeights(users int, weights []float64) error {
	if users == 0 {
		return errors.New("there are no users")
	}
	if weights == nil {
		return nil
	}
	if len(weights) != users || !(slices.Min(weights) >= 0 && slices.Max(weights) <= sparse.MaxValue) {
		return errors.New("each user needs one finite weight of at least 0")
	}
	if slices.Max(weights) == 0 {
		return errors.New("every weight is 0, so there is no mean to take: give some user a weight above 0")
	}
	return nil
}

func newWeighting(users int, weights []float64) weighting {
	if weights == nil {
		return weighting{weights: slices.Repeat([]float64{1}, users), total: float64(users)}
	}
	w := weighting{weights: weights, cumulative: make([]float64, users)}
	for user, weight := range weights {
		w.total += weight
		w.cumulative[user] = w.total
	}
	return w
}

// draw picks a user in proportion to their weight.
func (w *weighting) draw(rng *rand.Rand) int {
	if w.cumulative == nil {
		return rng.IntN(len(w.weights))
	}
	mark := min(rng.Float64()*w.total, math.Nextafter(w.total, 0))
	return sort.Search(len(w.cumulative), func(user int) bool { return w.cumulative[user] > mark })
}
