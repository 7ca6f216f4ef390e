package fit

import "testing"

// One wrong value, 100,000 times the usual, gives a model of the other rows a loss several times a constant's.
func TestStreamHeedsOneHugeValue(t *testing.T) {
	for _, loss := range []Loss{Logistic, Huber} {
		for _, shape := range []synthetic{{dense: 6, decades: 4}, {dense: 3, sparse: 30}, {sparse: 30, weighted: true}} {
			for _, at := range []int{5, 9_000, 39_990} {
				shape.rows, shape.noise = 40_000, 0.5
				rows := shape.generate(uint64(at), loss)
				if rows.Target[at] = -1; rows.Weight != nil {
					rows.Weight[at] = 1
				}
				if rows.Dense != nil {
					rows.Dense[at][0] = 1e5 * max(rows.Dense[0][0], -rows.Dense[0][0], rows.Dense[1][0], -rows.Dense[1][0])
				} else {
					rows.Sparse[at] = []Entry{{0, 1e5}}
				}
				p := Problem{Loss: loss, Radius: 200}
				if above := excess(t, rows, p, streamed(t, rows, p, Settings{})); above > 0.03 {
					t.Errorf("%s, %+v, row %d: %g above the best", loss, shape, at, above)
				}
			}
		}
	}
}
