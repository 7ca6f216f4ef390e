package objective

import (
	"context"

	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Coverage is f(S) = Σ_u w_u · (1 if some j in S has r_uj > 0), which is
// facility location on ratings of 0 and 1.
func Coverage(ctx context.Context, table *ratings.Table) (Function, error) {
	for i, block := range table.Blocks {
		reached := make([]float32, len(block.Value)+len(block.Value32))
		for row := range reached {
			if value := block.At(row); value > 0 {
				reached[row] = 1
			} else {
				reached[row] = float32(value) // a bad value stays, to be refused
			}
		}
		table.Blocks[i] = ratings.Block{User: block.User, Item: block.Item, Value32: reached}
	}
	return FacilityLocation(ctx, table)
}
