package interior

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// Units are worked out as exponents of 2, so that scaling by them rounds nothing.

// exponent is log₂|x| to within 0.1.
func exponent(x float64) float64 { return float64(math.Float64bits(x)&^(1<<63))/(1<<52) - 1023 }

func power(exponent float64) float64 {
	return math.Ldexp(1, int(clamp(math.Round(exponent), -450, 450)))
}

// average is a mean of exponents in which none counts for more than most.
type average struct{ sum, weight, most float64 }

func (a *average) add(x, weight float64) {
	a.sum, a.weight = a.sum+weight*clamp(x, -a.most, a.most), a.weight+weight
}

func (a *average) mean() float64 { return a.sum / max(a.weight, epsilon) }

// coefficients visits the entries of A, less the slacks, in a row of the matrix.
func (s *standard) coefficients(i int) ([]int32, []float64) {
	index, value := s.matrix.Row(i)
	if i < s.n {
		from, _ := slices.BinarySearch(index, int32(s.n))
		return index[from:], value[from:]
	}
	to, _ := slices.BinarySearch(index, int32(len(s.variables)))
	return index[:to], value[:to]
}

// balance brings the coefficients as near to 1 as it can in geometric mean, after
// Curtis and Reid. Unlike scaling by the largest, that undoes any choice of units.
// The costs and the squares act as two more rows. It returns the units' exponents.
func (s *standard) balance() []float64 {
	const mostSweeps, plainSweeps, outlier, costWeight = 16, 4, 6, 0.25
	e, most := make([]float64, s.matrix.Len()), infinity
	var costs, squares float64
	for sweep, moved := 0, infinity; sweep < mostSweeps && moved > 0.5; sweep++ {
		if moved = 0; sweep == plainSweeps {
			most = outlier
		}
		for i := s.n; i < len(e); i++ {
			a := average{most: most}
			index, value := s.coefficients(i)
			for k, z := range index {
				a.add(exponent(value[k])+e[z]-e[i], 1)
			}
			e[i] += a.mean()
		}
		cost, square := average{most: most}, average{most: most}
		for z := range s.variables {
			if c := s.constant[z]; c != 0 {
				cost.add(exponent(c)+e[z]-costs, 1)
			}
			if h := s.matrix.Diagonal[z]; h != 0 {
				square.add(exponent(h)/2+e[z]-squares, 1)
			}
		}
		costs, squares = costs+cost.mean(), squares+square.mean()
		for z := range s.variables {
			a := average{most: most}
			index, value := s.coefficients(z)
			for k, i := range index {
				a.add(exponent(value[k])+e[z]-e[i], 1)
			}
			if c := s.constant[z]; c != 0 {
				a.add(exponent(c)+e[z]-costs, costWeight)
			}
			if h := s.matrix.Diagonal[z]; h != 0 {
				a.add(exponent(h)/2+e[z]-squares, 1)
			}
			e[z], moved = e[z]-a.mean(), max(moved, math.Abs(a.mean()))
		}
	}
	return e
}

// extent is the exponent of the size that the answer is likely to have, in the
// units e. Limits that keep 0 out tell most. Without them it is the nearer of
// the other limits and the squares' own minima, so that a very wide box says nothing.
func (s *standard) extent(e []float64) float64 {
	var forcing, limiting, minima []float64
	note := func(lower, upper, unit, noise float64) {
		for _, side := range []float64{lower, -upper} {
			if side > noise {
				forcing = append(forcing, exponent(side)-unit)
			} else if side < -noise && finite(side) {
				limiting = append(limiting, exponent(side)-unit)
			}
		}
	}
	for z := range s.variables {
		if note(s.lower[z], s.upper[z], e[z], 0); s.constant[z] != 0 && s.matrix.Diagonal[z] != 0 {
			minima = append(minima, exponent(s.constant[z])-exponent(s.matrix.Diagonal[z])-e[z])
		}
	}
	for i, slack := range s.slackOf {
		lower, upper := -s.constant[s.n+i], -s.constant[s.n+i]
		if slack >= 0 {
			lower, upper = s.lower[slack], s.upper[slack]
		}
		note(lower, upper, e[s.n+i], RoundingInSide*s.problem.Rows[s.rows[i]].Unit)
	}
	switch {
	case forcing != nil:
		const noise = 36 // so many binary places below the largest, a limit is likely to be a rounded 0
		least := slices.Max(forcing) - noise
		return quantile(slices.DeleteFunc(forcing, func(size float64) bool { return size < least }), 0.75)
	case limiting == nil && minima == nil:
		return 0
	}
	const wall = 16 // so many binary places above the smallest, a limit is likely to stand for none
	most := quantile(limiting, 0) + wall
	return min(quantile(slices.DeleteFunc(limiting, func(size float64) bool { return size > most }), 0.25), quantile(minima, 0.5))
}

// RoundingInSide is the share of a row's Unit below which a right-hand side may be a rounded 0.
const RoundingInSide = 1e-12

func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return infinity
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)))]
}

// weighObjective takes the value's unit from the dearer variables, but not from a few that dwarf the rest.
func (s *standard) weighObjective() {
	var costs []float64
	for z := range s.variables {
		if cost := s.unit[z] * (math.Abs(s.constant[z]) + s.unit[z]*math.Abs(s.matrix.Diagonal[z])); cost > 0 {
			costs = append(costs, cost)
		}
	}
	if s.valueUnit = 1; costs != nil {
		s.valueUnit = power(exponent(min(floats.Sum(costs)/float64(len(costs)), 30*quantile(costs, 0.5))))
	}
}

// rescale chooses the units and applies them.
func (s *standard) rescale(sizes []float64) {
	s.unit = make([]float64, s.matrix.Len())
	if sizes == nil {
		e := s.balance()
		extent := s.extent(e)
		for z := range s.variables {
			s.unit[z] = power(min(e[z]+extent, exponent(max(-s.lower[z], s.upper[z]))))
		}
	}
	for z, j := range s.variables {
		if sizes != nil {
			s.unit[z] = power(exponent(sizes[j]))
		}
	}
	s.weighObjective()
	for i, slack := range s.slackOf {
		index, value := s.coefficients(s.n + i)
		largest := 0.0
		for k, z := range index {
			largest = max(largest, math.Abs(value[k])*s.unit[z])
		}
		if s.unit[s.n+i] = power(exponent(largest)); slack >= 0 {
			s.unit[slack] = s.unit[s.n+i]
		}
	}

	factors := slices.Clone(s.unit) // the matrix becomes F·matrix·F/valueUnit
	for i := s.n; i < len(factors); i++ {
		factors[i] = s.valueUnit / s.unit[i]
	}
	for i, factor := range factors {
		own := factor / s.valueUnit
		index, value := s.matrix.Row(i)
		for k, j := range index {
			value[k] = value[k] * own * factors[j]
		}
		s.matrix.Diagonal[i], s.constant[i] = s.matrix.Diagonal[i]*own*factor, s.constant[i]*own
		if i < s.n {
			s.lower[i], s.upper[i] = s.lower[i]/factor, s.upper[i]/factor
		}
	}
}
