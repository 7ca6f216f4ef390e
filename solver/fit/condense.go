package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/activeset"
)

// The squared loss sees rows only through their moments. So many rows can be
// condensed into a few that give every model the same loss, and thus the same gap.

// condenses says that the job's rows are worth condensing.
func (j *job) condenses() bool {
	const mostFeatures, leastSaving = 1024, 4
	p := j.rows.Features
	return j.loss == Squared && p <= mostFeatures && j.rows.len()*j.rows.rowCost() >= leastSaving*2*p*(p+16)
}

// momentsWithTarget are those of all the features, and then the target.
func (j *job) momentsWithTarget(rows *Rows) (moments, error) {
	weights := rows.Weight
	if weights == nil {
		weights = slices.Repeat([]float64{1}, rows.len())
	}
	p := rows.Features
	m, err := j.moments(rows, weights, allOf(p))
	if err != nil {
		return m, err
	}
	mean := 0.0
	if !j.NoIntercept {
		mean = rows.Target[0] // so that a constant stays exact
		off := 0.0
		for i, y := range rows.Target {
			off += weights[i] * (y - mean)
		}
		mean += off / m.weight
	}
	var sums Sums
	if err = j.sum(&sums, rows, j.criterion, make([]float64, p), mean, nil); err != nil {
		return m, err
	}
	scatter := &activeset.Matrix{Size: p + 1, Values: make([]float64, (p+1)*(p+1))}
	for a := range p {
		if copy(scatter.Row(a), m.scatter.Row(a)); scatter.Row(a)[a] > 0 {
			cross := m.mean[a]*sums.Slope - sums.Gradient[a]
			scatter.Row(a)[p], scatter.Row(p)[a] = cross, cross
		}
	}
	scatter.Row(p)[p] = 2 * sums.Loss
	return moments{m.weight, append(m.mean, mean), scatter}, nil
}

// joinedMoments are those of several sets of rows together.
func joinedMoments(parts ...[]moments) (all moments) {
	for _, m := range slices.Concat(parts...) {
		if all.weight == 0 {
			m.mean, m.scatter = slices.Clone(m.mean), &activeset.Matrix{Size: m.scatter.Size, Values: slices.Clone(m.scatter.Values)}
		}
		all.add(m)
	}
	return all
}

// condensedRounding is the share of each variance that condensing adds, to keep rounding from making any negative.
const condensedRounding = 1e-14

// condensed is rows with these moments, of which the last are the target's: the mean,
// plus and minus each column of the scatter's root.
func (m moments) condensed() Rows {
	size := len(m.mean)
	damped := &activeset.Matrix{Size: size, Values: slices.Clone(m.scatter.Values)}
	for a := range size {
		damped.Row(a)[a] *= 1 + condensedRounding
	}
	lower, stretch := rootOf(damped, 0), math.Sqrt(float64(size)/m.weight)
	rows := Rows{Features: size - 1, Dense: make([][]float64, 2*size), Target: make([]float64, 2*size),
		Weight: slices.Repeat([]float64{m.weight / float64(2*size)}, 2*size)}
	values := slices.Repeat(m.mean, 2*size)
	for i := range rows.Dense {
		row, column, side := values[i*size:][:size], i/2, stretch*float64(1-i%2*2)
		for a := column; a < size; a++ {
			row[a] += side * lower[a][column]
		}
		rows.Dense[i], rows.Target[i] = row[:size-1], row[size-1]
	}
	return rows
}

// blur is about the most by which condensing changes the mean loss of some weights.
func (m moments) blur(weights []float64) float64 {
	variances := m.scatter.Diagonal()
	squares := floats.MulTo(make([]float64, len(weights)), weights, weights)
	return condensedRounding * (floats.Dot(squares, variances[:len(weights)]) + variances[len(weights)]) / m.weight
}
