package completion

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// form is what is done to the values before a low-rank matrix is fitted to them.
type form struct{ center, standardize bool }

// loss is the loss of the cells that have a weight. Standardized values get no
// row bias, since no one number suits the units of every column.
func (f form) loss(ctx context.Context, c *cells, weight []float64) *loss {
	if f.standardize {
		return newLoss(ctx, c.standardized(ctx, weight, f.center), weight, false)
	}
	return newLoss(ctx, c, weight, f.center)
}

// units say that a value of column j is shift[j] + scale[j] × its standardized value.
type units struct {
	shift, scale []float64
	unit         float64 // of the cells that they were measured on
}

// measure finds the mean and the standard deviation of each column, over the
// cells that have a weight. It also counts the columns' entries.
func (c *cells) measure(weight []float64) (u units, counts []float64) {
	u, counts = units{make([]float64, c.N), make([]float64, c.N), c.unit}, make([]float64, c.N)
	for _, e := range c.entries {
		if j, value := c.Column[e.cell], c.mean[e.cell]+e.value; weight[e.cell] > 0 {
			off := value - u.shift[j]
			counts[j]++
			u.shift[j] += off / counts[j]
			u.scale[j] += off * (value - u.shift[j])
		}
	}
	for j, count := range counts {
		u.scale[j] = math.Sqrt(u.scale[j] / max(1, count))
	}
	return u, counts
}

// standardized is the cells with each column in units of its own spread.
func (c *cells) standardized(ctx context.Context, weight []float64, center bool) *cells {
	u, _ := c.measure(weight)
	for j := 0; j < c.N && !center; j++ {
		if u.scale[j] == 0 { // the factors must then reach the column's one value
			u.scale[j] = math.Abs(u.shift[j])
		}
		u.shift[j] = 0
	}
	s := &cells{Pattern: c.Pattern, unit: 1, units: &u, count: c.count, mean: make([]float64, len(c.mean)), entries: slices.Clone(c.entries)}
	c.each(ctx, func(cell, _, j int) { s.mean[cell] = u.divide(c.mean[cell]-u.shift[j], j) })
	for k, e := range s.entries {
		off := u.divide(e.value, int(c.Column[e.cell]))
		s.entries[k].value = off
		s.spread += off * off / 2
		s.squares += (s.mean[e.cell] + off) * (s.mean[e.cell] + off)
	}
	if center {
		s.setApart(c.nearlyConstant())
	}
	return s
}

// A column is nearly constant if at most mostExceptions entries, and one in exceptionShare, differ from its usual value.
const mostExceptions, exceptionShare = 10, 20

// nearlyConstant marks the columns that owe their spread to a handful of entries.
// Factors would fit those by chance, and spoil the rest, which the mean nearly hits.
func (c *cells) nearlyConstant() []bool {
	usual, lead := make([]float64, c.N), make([]int, c.N)
	for cell, j := range c.Column { // Boyer and Moore's majority vote
		if lead[j] == 0 {
			usual[j] = c.mean[cell]
		}
		if lead[j]--; usual[j] == c.mean[cell] {
			lead[j] += 2
		}
	}
	total, exceptions, marks := make([]int, c.N), make([]int, c.N), make([]bool, c.N)
	for cell, j := range c.Column {
		if total[j]++; c.mean[cell] != usual[j] {
			exceptions[j]++
		}
	}
	for j := range marks {
		marks[j] = exceptions[j] > 0 && exceptions[j] <= min(mostExceptions, total[j]/exceptionShare)
	}
	return marks
}

// setApart leaves standardized columns to their means. Their errors stay in the objective, as part of spread.
func (c *cells) setApart(columns []bool) {
	for cell, j := range c.Column {
		if columns[j] {
			c.spread += c.count[cell] * c.mean[cell] * c.mean[cell] / 2
			c.mean[cell], c.units.scale[j] = 0, 0
		}
	}
}

// divide puts a difference in the units of column j. A column without spread is all 0.
func (u *units) divide(difference float64, j int) float64 {
	if u.scale[j] == 0 {
		return 0
	}
	return difference / u.scale[j]
}

// restore makes the profiles of the columns, which start at split, predict in their own units.
func (u *units) restore(profiles []Profile, split int) {
	for j := split; j < len(profiles); j++ {
		profiles[j].Bias = u.shift[j] * u.unit
		for k := range profiles[j].Factors {
			profiles[j].Factors[k] *= u.scale[j] * u.unit
		}
	}
}

const (
	// fewestMeasured is how many entries make a column's spread worth comparing.
	fewestMeasured = 6
	// These are about the disparity where half of the columns have twice the spread of the rest, and ten times.
	unlikeSpreads, unlikeUnits = 1.5, 25
	// mixedVariance is a little more than where half of the columns have ten times the spread
	// of the rest, or where their means are four spreads apart.
	mixedVariance = 6
)

// disparity is the columns' mean variance times their mean inverse variance, which is 1 if all are alike.
func (u *units) disparity(counts []float64) float64 {
	var total, variance, inverse float64
	for j, count := range counts {
		if square := u.scale[j] * u.scale[j]; count >= fewestMeasured && square > 0 {
			// Of normal values, these estimate the variance and its inverse without bias.
			total, variance, inverse = total+count, variance+count*square*count/(count-1), inverse+(count-3)/square
		}
	}
	return variance * inverse / max(1, total*total)
}

// mixed says whether the variance of all the values dwarfs that of the typical column,
// which it does if the columns' spreads or their means are far apart.
func (u *units) mixed(counts []float64) bool {
	var freedom, logs, within float64
	for j, count := range counts {
		square := u.scale[j] * u.scale[j]
		if within += count * square; count > 2 && square > 0 { // two values can be close by chance
			freedom, logs = freedom+count-1, logs+(count-1)*math.Log(square*count/(count-1))
		}
	}
	_, between := stat.PopMeanVariance(u.shift, counts)
	return u.disparity(counts) > unlikeUnits || freedom > 0 && between+within/floats.Sum(counts) > mixedVariance*math.Exp(logs/freedom)
}
