package objective

import (
	"context"

	"github.com/duckwolfe/duckwolfe/solver/internal/linalg/sparse"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Peaker is a Function for which being worth as much as some candidates together is plain set cover.
type Peaker interface {
	// Peaks counts the users who have their best of the candidates. Its Ceiling is all who have one.
	Peaks(ctx context.Context, candidates []int) (Function, error)
}

func (f *facility[V]) Peaks(ctx context.Context, candidates []int) (Function, error) {
	best, listed := f.served(candidates), make([]bool, f.traits.Items)
	for _, item := range candidates {
		listed[item] = true
	}
	return f.coverageOf(ctx, func(item int, user int32, value float64) bool {
		return listed[item] && value == best[user] && value > float64(f.floors[user]) && f.weights[user] > 0
	})
}

// coverageOf counts the users whom a set has a rating for that passes a test.
func (f *facility[V]) coverageOf(ctx context.Context, counts func(item int, user int32, value float64) bool) (Function, error) {
	var block ratings.Block
	for item := range f.traits.Items {
		raters, values := f.ByItem.Line(item)
		for i, user := range raters {
			if counts(item, user, float64(values[i])) {
				block.User, block.Item, block.Value32 = append(block.User, user), append(block.Item, int32(item)), append(block.Value32, 1)
			}
		}
	}
	coverage, err := FacilityLocation(ctx, &ratings.Table{Users: f.traits.Terms, Items: f.traits.Items, Blocks: []ratings.Block{block}})
	if err != nil {
		return nil, err
	}
	return setCover{coverage.(*facility[float32])}, nil
}

// setCover is coverage with no weights.
type setCover struct{ *facility[float32] }

// Pairs is who covers whom in a function from Peaks or Reach, and nil for any other.
func Pairs(f Function) *sparse.Matrix[float32] {
	if cover, ok := f.(setCover); ok {
		return cover.Matrix
	}
	return nil
}
