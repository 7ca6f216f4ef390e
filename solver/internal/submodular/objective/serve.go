package objective

import "slices"

// Server is a Function that is a sum over users.
type Server interface {
	// Serve finds each user's best item of a set, the first of equals or -1, and what it alone is worth to them.
	Serve(set []int) (items []int32, values []float64)
}

func (f *facility[V]) Serve(set []int) (items []int32, values []float64) {
	return f.serve(set, f.served(nil), func(value float64) float64 { return value })
}

func (f *pooled[V]) Serve(set []int) (items []int32, values []float64) {
	return f.serve(set, make([]float64, f.traits.Terms), f.curve.at)
}

func (u *users[V]) serve(set []int, best []float64, worth func(float64) float64) ([]int32, []float64) {
	items := slices.Repeat([]int32{-1}, len(best))
	for _, item := range set {
		raters, values := u.ByItem.Line(item)
		for i, user := range raters {
			if value := worth(float64(values[i])); value > best[user] || items[user] < 0 {
				items[user], best[user] = int32(item), value
			}
		}
	}
	return items, best
}
