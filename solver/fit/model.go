package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
)

// newtonModel is the curvature of the mean loss in some of the features. With
// an intercept the features are measured from their means, which parts the
// weights from the intercept.
type newtonModel struct {
	working   []int // the features, in increasing order
	stride    int
	hessian   activeset.Hessian // in u
	mean      []float64
	stiffness float64   // the curvature in the intercept
	leveller  *leveller // stands for those two in a joint model
}

// accuracy says which savings a Hessian may make. They last while the gap closes quickly.
type accuracy struct {
	rough bool // it may come from a share of the rows
	stale bool // it may be the last one again
	slow  bool // many steps have passed, so that it should be held in full if it can be
}

// Limits on the size of a Hessian that is held in full.
const smallMatrix, largestMatrix = 300, 2048

func (j plain) newtonTarget(p *point, need accuracy) (position, error) {
	if err := j.updateModel(p, need); err != nil {
		return position{}, err
	}
	m, sums := j.model, &p.sums
	x, g := picked(nil, p.u, m.working), make([]float64, len(m.working))
	for k, curvature := range m.hessian.Diagonal() {
		feature := m.working[k]
		slope := sums.Gradient[feature] - m.mean[k]*sums.Slope
		// What is left of a constant feature's slope is rounding.
		if curvature > 0 || math.Abs(slope) > 1e-10*math.Abs(sums.SignedGradient[feature]) {
			g[k] = slope / sums.Weight / j.deviation(feature)
		}
	}
	if err := j.minimize(j.ctx, m.hessian, g, x); err != nil {
		return position{}, err
	}

	u, level := slices.Clone(p.u), p.free[0]
	for k, feature := range m.working {
		level += (j.centre[feature] - m.mean[k]) * (x[k] - u[feature]) / j.deviation(feature)
		u[feature] = x[k]
	}
	if !j.NoIntercept && m.stiffness > 0 {
		level -= sums.Slope / sums.Weight / m.stiffness
	}
	return position{u, []float64{level}}, nil
}

func (s *space) deviation(feature int) float64 {
	if s.deviations == nil {
		return 1
	}
	return s.deviations[feature]
}

// nextModel gives the outline of the model for a step from p, and the last model if that will still do.
func (j *job) nextModel(p *point, need accuracy) (outline, reusable *newtonModel) {
	var working []int
	if old := j.model; old != nil && (j.loss == Squared || need.stale) {
		if _, inFull := old.hessian.(*activeset.Matrix); inFull {
			working, reusable = old.working, old
		}
	}
	outline = &newtonModel{working: j.workingSet(p, working), stride: 1}
	if !slices.Equal(outline.working, working) {
		reusable = nil
	}
	return outline, reusable
}

// inFull decides whether to hold a Hessian, which takes some work to build, or only to multiply by it in passes.
func (j *job) inFull(size int, building, pass float64, need accuracy) bool {
	// Factoring costs size³, which pays on many rows, or when conjugate gradients have been slow.
	passes := 300.0                                  // about what they would take instead
	if j.lasting && j.Domain != L2 && j.Cut == nil { // one factor serves many radii
		passes *= 30
	}
	cheap := float64(size)*float64(size)*float64(size)+building <= passes*pass
	return size <= smallMatrix || size <= largestMatrix && (cheap || need.slow)
}

func (j plain) updateModel(p *point, need accuracy) error {
	m, old := j.nextModel(p, need)
	size := len(m.working)
	// A share misses rare sparse features, and on a few features one exact Hessian ends a least squares fit.
	if need.rough && j.rows.Packed == nil && (j.loss != Squared || size > 16) {
		m.stride = j.roughStride(size)
	}
	if old != nil && old.stride <= m.stride {
		return nil
	}
	rows, heritage := j.rows.every(m.stride), j.heritage
	if j.heritage = (bequest{}); heritage.stride != m.stride {
		heritage.places = nil
	}
	curvatures, err := j.curvatures(&rows, p.scores, m.stride)
	if err != nil {
		return err
	}

	if j.model = m; !j.inFull(size, 0, float64(rows.len()*rows.rowCost()), need) {
		return j.implicitModel(m, &rows, curvatures)
	}
	found, err := j.momentsBeyond(&rows, curvatures, m.working, len(heritage.places))
	if err != nil {
		return err
	}
	m.mean, m.stiffness, m.hessian = found.mean, found.weight, j.standardizeMatrix(found.scatter, m.working)
	if heritage.places != nil {
		found.scatter.Inherit(heritage.hessian, heritage.places)
	}
	return nil
}

// curvatures gives those of the mean loss in the score of each of rows, which are every stride-th of the job's.
func (j *job) curvatures(rows *Rows, scores []float64, stride int) ([]float64, error) {
	const rowCost = 16
	curvatures, share := make([]float64, rows.len()), 1/rows.totalWeight()
	return curvatures, j.sweep(new(Sums), 0, rows.len(), rowCost, func(p *part, from int) {
		for i := range p.scores {
			p.scores[i] = scores[(from+i)*stride]
		}
		j.evaluate(&p.terms, p.scores, rows, from)
		floats.ScaleTo(curvatures[from:][:len(p.scores)], share, p.curvature)
	})
}

func (s *space) standardizeMatrix(matrix *activeset.Matrix, working []int) *activeset.Matrix {
	if s.deviations != nil {
		for a, down := range working {
			for b, across := range working {
				matrix.Row(a)[b] /= s.deviations[down] * s.deviations[across]
			}
		}
	}
	return matrix
}
