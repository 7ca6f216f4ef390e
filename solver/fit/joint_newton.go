package fit

import (
	"math"
	"slices"
	"sort"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// newtonTarget takes the free variables out of the quadratic model: they are at their best for every u.
func (j joint) newtonTarget(p *point, need accuracy) (position, error) {
	if err := j.updateModel(p, need); err != nil {
		return position{}, err
	}
	m, slopes := j.model, slices.Clone(p.slopes)
	step, err := m.leveller.level(slopes)
	if err != nil {
		return position{}, err
	}
	to := position{slices.Clone(p.u), floats.AddTo(step, step, p.free)}
	if len(m.working) == 0 {
		return to, nil
	}
	x, g := picked(nil, p.u, m.working), make([]float64, len(m.working))
	if err = j.pullWorking(g, slopes, m); err == nil {
		err = j.minimize(j.ctx, m.hessian, g, x)
	}
	if err != nil {
		return position{}, err
	}
	for k, variable := range m.working {
		to.u[variable], x[k] = x[k], x[k]-p.u[variable]
	}
	if _, step, err = j.respond(slopes, x, m); err != nil {
		return position{}, err
	}
	floats.Add(to.free, step)
	return to, nil
}

// respond gives the change in the slopes, and the step of the free variables, when the working variables move.
func (j joint) respond(slopes, move []float64, m *newtonModel) (_, step []float64, err error) {
	if slopes, err = j.score(slopes, &j.rows, j.coefficients(m.working, move, nil)); err == nil {
		err = j.bend(slopes, m.leveller.bends)
	}
	if err == nil {
		step, err = m.leveller.level(slopes)
	}
	return slopes, step, err
}

// pullWorking writes the gradient of the mean loss in the working variables, given the slopes.
func (j joint) pullWorking(g, slopes []float64, m *newtonModel) error {
	gradient, err := j.pullBack(&j.rows, slopes)
	if err != nil {
		return err
	}
	size, weight := floats.Norm(slopes, 1), j.rows.totalWeight()
	for k, curvature := range m.hessian.Diagonal() {
		variable := m.working[k]
		// What is left of a constant feature's slope is rounding.
		if g[k] = gradient[j.layout.limited[variable]]; curvature == 0 && math.Abs(g[k]) <= 1e-10*size*(1+math.Abs(j.centre[j.featureOf(variable)])) {
			g[k] = 0
		}
		g[k] /= weight * j.deviation(variable)
	}
	return nil
}

func (j joint) updateModel(p *point, need accuracy) (err error) {
	m, old := j.nextModel(p, need)
	if old != nil {
		return nil
	}
	if m.leveller, err = j.newLeveller(j.modelBends(p)); err != nil {
		return err
	}
	const gramSpeed = 8 // so many multiplications of a Gram matrix take the time of one in a pass
	n, size, building := float64(j.rows.len()), len(m.working), 0.0
	if j.layout.classes > 1 {
		building = n * float64(size) * float64(size) / gramSpeed
	}
	if j.model = m; j.inFull(size, building, n*float64(j.rowCost()), need) {
		m.hessian, err = j.levelledMatrix(m)
	} else {
		m.hessian, err = j.levelledProducts(m)
	}
	return err
}

// levelledMatrix is the Hessian in the working variables when the free ones follow them: a Schur complement.
func (j joint) levelledMatrix(m *newtonModel) (*activeset.Matrix, error) {
	working := picked(nil, j.layout.limited, m.working)
	places := slices.Concat(working, j.layout.free)
	slices.Sort(places)
	whole, err := j.hessian(places, m.leveller.bends)
	if err != nil {
		return nil, err
	}
	among := func(some []int) []int {
		found := make([]int, len(some))
		for k, place := range some {
			found[k] = sort.SearchInts(places, place)
		}
		return found
	}
	rows, free, size := among(working), among(j.layout.free), len(working)
	shared, scales := make([][]float64, size), make([]float64, size)
	for a, row := range rows {
		shared[a] = m.leveller.forward(picked(nil, whole.Row(row), free))
		const explained = 1e-11 // the free variables leave no more of a variable that they repeat
		if own := whole.Row(row)[row]; own-floats.Dot(shared[a], shared[a]) > explained*own {
			scales[a] = 1 / j.deviation(m.working[a]) / math.Sqrt(j.rows.totalWeight())
		}
	}
	matrix := &activeset.Matrix{Size: size, Values: make([]float64, size*size)}
	for a, row := range rows {
		out, source := matrix.Row(a), whole.Row(row)
		kernel.RowDots(out, shared, shared[a])
		for b, column := range rows {
			out[b] = (source[column] - out[b]) * (scales[a] * scales[b])
		}
	}
	return matrix, nil
}

// jointProducts is the Hessian of levelledMatrix, known through passes over the rows.
type jointProducts struct {
	joint
	model            *newtonModel
	diagonal, slopes []float64
}

func (j joint) levelledProducts(m *newtonModel) (*jointProducts, error) {
	h := &jointProducts{joint: j, model: m, diagonal: make([]float64, len(m.working))}
	var means, deviations []float64
	bent, class, stiffness := j.rows, -1, 0.0
	bent.Weight = nil
	for k, variable := range m.working {
		if next := j.layout.limited[variable] / j.layout.width; next != class {
			class, bent.Weight = next, j.ownBends(bent.Weight, m.leveller.bends, next)
			if stiffness = bent.totalWeight() / j.rows.totalWeight(); stiffness > 0 {
				var err error
				if means, deviations, err = j.on(j.ctx, bent).spread(); err != nil {
					return nil, err
				}
			}
		}
		if feature := j.featureOf(variable); stiffness > 0 {
			spread := deviations[feature]
			if j.NoIntercept {
				spread = math.Hypot(spread, means[feature])
			}
			h.diagonal[k] = stiffness * spread * spread / j.deviation(variable) / j.deviation(variable)
		}
	}
	return h, nil
}

// Diagonal implements activeset.Hessian. It is the one that the levels alone would leave.
func (h *jointProducts) Diagonal() []float64 { return h.diagonal }

// Times implements activeset.Hessian.
func (h *jointProducts) Times(dst, v []float64) (err error) {
	if h.slopes, _, err = h.respond(h.slopes, v, h.model); err != nil {
		return err
	}
	return h.pullWorking(dst, h.slopes, h.model)
}
