package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// ownBends are each row's curvature in the score of one class.
func (j joint) ownBends(out, bends []float64, class int) []float64 {
	if j.loss != Softmax {
		return bends
	}
	n := j.rows.len()
	out = resized(out, n)
	for i, probability := range bends[class*n:][:n] {
		others := 1 - probability
		if others < 1e-3 { // the difference has lost its digits
			others = 0
			for at := i; at < len(bends); at += n {
				if at != class*n+i {
					others += bends[at]
				}
			}
		}
		out[i] = j.rows.weight(i) * probability * others
	}
	return out
}

// modelBends are those of a Newton step from p. A row that softmax is sure to get wrong has a
// slope but no curvature, and would make the step endless, so each class gets a share of that slope.
func (j joint) modelBends(p *point) []float64 {
	const leastBend = 1e-8
	bends, n := slices.Clone(p.bends), j.rows.len()
	for i := 0; i < n && j.loss == Softmax; i++ {
		least := leastBend * (1 - bends[int(j.rows.Target[i])*n+i])
		for at := i; at < len(bends); at += n {
			bends[at] += least * (1 - float64(j.layout.classes)*bends[at])
		}
	}
	return bends
}

// hessian is that of the total loss in the coefficients at some places, in increasing order.
func (j joint) hessian(places []int, bends []float64) (*activeset.Matrix, error) {
	size, width := len(places), j.layout.width
	matrix := &activeset.Matrix{Size: size, Values: make([]float64, size*size)}
	if size > 0 && places[0]/width != places[size-1]/width {
		if err := j.acrossClasses(matrix, places, bends); err != nil {
			return nil, err
		}
	}
	var own []float64
	for from, to := 0, 0; from < size; from = to {
		class, features := places[from]/width, []int{}
		for to = from; to < size && places[to]/width == class; to++ {
			if feature := places[to] % width; feature < width-1 {
				features = append(features, feature)
			}
		}
		if own = j.ownBends(own, bends, class); len(features) == 0 {
			matrix.Row(from)[from] = floats.Sum(own)
			continue
		}
		found, err := j.moments(&j.rows, own, features)
		if err != nil {
			return nil, err
		}
		offsets := append(floats.SubTo(found.mean, found.mean, picked(nil, j.centre, features)), 1)[:to-from]
		for a, offset := range offsets {
			row := floats.ScaleTo(matrix.Row(from + a)[from:to], found.weight*offset, offsets)
			if a < len(features) {
				floats.Add(row[:len(features)], found.scatter.Row(a))
			}
		}
	}
	return matrix, nil
}

// acrossClasses writes −Σ pₖ·x·pₗ·xᵀ, which is the Hessian of softmax between the places of different classes.
func (j joint) acrossClasses(matrix *activeset.Matrix, places []int, probabilities []float64) error {
	const packedRows, mostParts = 48, 2
	n, width, stride := j.rows.len(), j.layout.width, kernel.GramStride(len(places))
	features, starts, centre := make([]int, len(places)), make([]int, len(places)), make([]float64, len(places))
	for a, place := range places {
		if features[a], starts[a] = place%width, place/width*n; features[a] < width-1 {
			centre[a] = j.centre[features[a]]
		}
	}
	needsRow := slices.Min(features) < width-1
	grams := make([][]float64, min(mostParts, 1+n*stride*stride/(thinning*leastPartWork)))
	err := parallel.Do(j.ctx, len(grams), func(_, part int) error {
		grams[part] = make([]float64, stride*stride)
		packed, x := make([]float64, packedRows*stride), make([]float64, width)
		x[width-1] = 1
		for from, end := part*n/len(grams), (part+1)*n/len(grams); from < end && j.ctx.Err() == nil; from += packedRows {
			count := min(packedRows, end-from)
			for i := from; i < from+count; i++ {
				if needsRow {
					j.rows.spell(x, i, features)
				}
				z, scale := packed[(i-from)*stride:], math.Sqrt(j.rows.weight(i))
				for a, feature := range features {
					z[a] = scale * probabilities[starts[a]+i] * (x[feature] - centre[a])
				}
			}
			kernel.AddGram(grams[part], packed[:count*stride], stride)
		}
		return nil
	})
	if err != nil {
		return err
	}
	for _, gram := range grams[1:] {
		floats.Add(grams[0], gram)
	}
	for a := range places {
		floats.ScaleTo(matrix.Row(a)[a:], -1, grams[0][a*stride:][a:len(places)])
	}
	matrix.Mirror()
	return nil
}

// spell writes the values of a row into x, at least for the listed features.
func (r *Rows) spell(x []float64, i int, features []int) {
	for _, feature := range features {
		if feature < r.denseWidth() {
			x[feature] = r.Dense[i][feature]
		} else if feature < r.Features {
			x[feature] = 0
		}
	}
	for feature, value := range r.rowEntries(i) {
		x[feature] = value
	}
}
