package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
)

// head is the features that the buffer has often enough to tell how they are related.
type head struct {
	features  []int
	hessian   *activeset.Matrix // of the buffer's summed loss, in u
	means     []float64         // of every feature, by curvature; 0 without an intercept
	stiffness float64           // the curvature in the intercept
}

// A head's Hessian is held in full, and a feature with fewer rows in the buffer would only add noise to it.
const mostDense, mostSparse, fewestRows = 1024, 256, 32

func (m *learnt) newHead(scores []float64) (*head, error) {
	j, h := m.job, new(head)
	curvatures, err := j.curvatures(&j.rows, scores, 1)
	if err != nil {
		return nil, err
	}
	floats.Scale(m.tilt.Weight, curvatures)
	weighed := j.rows
	weighed.Weight, h.means = curvatures, make([]float64, j.features)
	if h.stiffness = floats.Sum(curvatures); h.stiffness == 0 {
		return h, nil
	}
	if !j.NoIntercept {
		if h.means, err = j.means(&weighed); err != nil {
			return nil, err
		}
	}
	counts := make([]int, j.features)
	for _, row := range j.rows.Packed {
		for _, feature := range row.Features {
			counts[feature]++
		}
	}
	for feature, count := range counts {
		if count >= fewestRows {
			h.features = append(h.features, feature)
		}
	}
	slices.SortStableFunc(h.features, func(a, b int) int { return cmp.Compare(counts[b], counts[a]) })
	h.features = h.features[:min(len(h.features), mostSparse)]
	if width := j.rows.denseWidth(); width <= mostDense {
		h.features = append(h.features, allOf(width)...)
	}
	if slices.Sort(h.features); len(h.features) == 0 {
		return h, nil
	}
	found, err := j.moments(&j.rows, curvatures, h.features)
	if err != nil {
		return nil, err
	}
	// A few rows understate the least curvatures, and may miss a feature's rare values altogether.
	h.hessian = found.scatter
	doubt := float64(len(h.features)) / float64(j.rows.len()) / 8
	for k, feature := range h.features {
		h.hessian.Row(k)[k] += doubt * m.cells[feature].curvature * m.tilt.Weight / m.trusted
	}
	j.standardizeMatrix(h.hessian, h.features)
	return h, nil
}

// jointly takes Newton's step in the head's features and the intercept, in the room that the other features leave.
func (m *learnt) jointly(from Result) (to Result, err error) {
	j, h := m.job, m.head
	var sums Sums
	if err = j.sum(&sums, &j.rows, j.criterion, from.Weights, from.Intercept, nil); err != nil {
		return to, err
	}
	slope := sums.Slope + m.tilt.Slope
	if to = from; !j.NoIntercept && h.stiffness > 0 {
		to.Intercept -= slope / h.stiffness
	}
	u := j.standardized(from.Weights)
	x, g := picked(nil, u, h.features), make([]float64, len(h.features))
	for k, feature := range h.features {
		g[k] = (sums.Gradient[feature] + m.tilt.Gradient[feature] - h.means[feature]*slope) / j.deviation(feature)
		u[feature] = 0
	}
	room, radius := space{Problem: j.Problem, features: len(x)}, from.Radius
	if rest := j.size(u); j.Domain == L2 {
		radius = math.Sqrt(radius*radius - rest*rest)
	} else if j.Domain != Box {
		radius -= rest
	}
	if len(x) == 0 || j.Domain != Box && !(radius > 1e-9*from.Radius) {
		return to, nil
	}
	for _, side := range []*[]float64{&room.Lower, &room.Upper} {
		if len(*side) > 1 {
			*side = picked(nil, *side, h.features)
		}
	}
	if room.resize(j.ctx, radius) != nil { // rounding has left no room
		return to, j.ctx.Err()
	}
	if err = room.minimize(j.ctx, h.hessian, g, x); err != nil {
		return to, err
	}
	to.Weights = slices.Clone(from.Weights)
	for k, feature := range h.features {
		to.Weights[feature] = x[k] / j.deviation(feature)
		to.Intercept -= h.means[feature] * (to.Weights[feature] - from.Weights[feature])
	}
	return to, nil
}
