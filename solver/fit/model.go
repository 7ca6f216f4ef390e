package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/domain"
)

// newtonModel is the curvature of the mean loss in some of the features. With
// an intercept the features are measured from their means, which parts the
// weights from the intercept.
type newtonModel struct {
	working   []int // the features, in increasing order
	stride    int
	hessian   activeset.Hessian // in u
	mean      []float64
	stiffness float64 // the curvature in the intercept
}

// accuracy says which savings a Hessian may make. They last while the gap closes quickly.
type accuracy struct {
	rough bool // it may come from a share of the rows
	stale bool // it may be the last one again
	slow  bool // many steps have passed, so that it should be held in full if it can be
}

// Limits on the size of a Hessian that is held in full.
const smallMatrix, largestMatrix = 300, 2048

// newtonTarget minimises the quadratic model at p over the domain.
func (j *job) newtonTarget(p *point, need accuracy) (u []float64, intercept float64, err error) {
	if err = j.updateModel(p, need); err != nil {
		return nil, 0, err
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
	if err = j.minimize(j.ctx, m.hessian, g, x); err != nil {
		return nil, 0, err
	}

	u, intercept = slices.Clone(p.u), p.intercept
	for k, feature := range m.working {
		intercept -= m.mean[k] * (x[k] - u[feature]) / j.deviation(feature)
		u[feature] = x[k]
	}
	if !j.NoIntercept && m.stiffness > 0 {
		intercept -= sums.Slope / sums.Weight / m.stiffness
	}
	return u, intercept, nil
}

func (s *space) deviation(feature int) float64 {
	if s.deviations == nil {
		return 1
	}
	return s.deviations[feature]
}

func (j *job) updateModel(p *point, need accuracy) error {
	m := &newtonModel{working: j.workingSet(p), stride: 1}
	size := len(m.working)
	// A share misses rare sparse features, and on a few features one exact Hessian ends a least squares fit.
	if need.rough && j.rows.Packed == nil && (j.loss != Squared || size > 16) {
		m.stride = j.roughStride(size)
	}
	if old := j.model; old != nil {
		_, inFull := old.hessian.(*activeset.Matrix)
		if inFull && old.stride <= m.stride && (j.loss == Squared || need.stale) && slices.Equal(old.working, m.working) {
			return nil
		}
	}
	rows := j.rows.every(m.stride)
	curvatures, err := j.curvatures(&rows, p.scores, m.stride)
	if err != nil {
		return err
	}

	// Factoring costs size³, which pays on many rows, or when conjugate gradients have been slow.
	const conjugatePasses = 300 // about what conjugate gradients would take instead
	cheap := float64(size)*float64(size)*float64(size) <= conjugatePasses*float64(rows.len()*rows.rowCost())
	if j.model = m; size > largestMatrix || size > smallMatrix && !cheap && !need.slow {
		return j.implicitModel(m, &rows, curvatures)
	}
	found, err := j.moments(&rows, curvatures, m.working)
	if err != nil {
		return err
	}
	m.mean, m.stiffness, m.hessian = found.mean, found.weight, j.standardizeMatrix(found.scatter, m.working)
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

// workingSet is the features that the next step may change. In a sparse domain
// these are the ones in use, and as many again of those with the steepest slope.
func (j *job) workingSet(p *point) []int {
	const few = 128
	_, isL1 := j.Simple.(domain.L1)
	_, isSimplex := j.Simple.(domain.Simplex)
	if j.features <= few || j.Cut != nil || !isL1 && !isSimplex {
		return allOf(j.features)
	}
	type candidate struct {
		feature int
		pull    float64
	}
	var (
		working []int
		unused  []candidate
	)
	price := math.Inf(1) // the least pull among the features in use
	for feature, weight := range p.u {
		pull := (j.centre[feature]*p.sums.Slope - p.sums.Gradient[feature]) / j.deviation(feature)
		if weight < 0 || weight == 0 && isL1 && pull < 0 {
			pull = -pull
		}
		if weight != 0 {
			working, price = append(working, feature), min(price, pull)
		} else {
			unused = append(unused, candidate{feature, pull})
		}
	}
	if len(working) > 0 && j.size(p.u) >= j.Radius*(1-1e-9) {
		unused = slices.DeleteFunc(unused, func(c candidate) bool { return c.pull < price })
	}
	slices.SortFunc(unused, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.pull, a.pull), a.feature-b.feature) })
	for _, c := range unused[:min(len(unused), max(len(working), few/2))] {
		working = append(working, c.feature)
	}
	slices.Sort(working)
	return working
}

func allOf(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
