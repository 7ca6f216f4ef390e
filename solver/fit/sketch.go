package fit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/internal/base/parallel"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// sketch is wide dense rows in 16 bits a value: middle + unit × code, to within half a unit. Reading all the
// columns at every radius is most of a path's time, and this is enough to show that a feature is not needed.
type sketch struct {
	codes        [][]int16
	middle, unit []float64
}

const (
	largestCode = math.MaxInt16
	// sketchColumns are one thread's piece of work, whose totals stay in the nearest cache.
	sketchColumns = 2048
)

// newSketch is nil for a job that does not screen.
func (j *job) newSketch() (*sketch, error) {
	if !j.screens() || j.condenses() {
		return nil, nil
	}
	n, width := j.rows.len(), j.features
	s := &sketch{make([][]int16, n), make([]float64, width), make([]float64, width)}
	codes := hugepages.Make[int16](n * width)
	for i := range s.codes {
		s.codes[i] = codes[i*width:][:width]
	}
	return s, parallel.Ranges(j.ctx, width, sketchColumns, func(_, left, right int) {
		low, high := s.middle[left:right], s.unit[left:right]
		copy(low, j.rows.Dense[0][left:])
		copy(high, low)
		for _, row := range j.rows.Dense {
			kernel.Enclose(low, high, row[left:right])
		}
		scale := make([]float64, len(low))
		for k := range low {
			if low[k], high[k] = low[k]/2+high[k]/2, (high[k]/2-low[k]/2)/(largestCode-1); high[k] > 0 {
				scale[k] = 1 / high[k]
			}
		}
		for i, row := range j.rows.Dense {
			kernel.Quantize(s.codes[i][left:right], row[left:right], low, scale)
		}
	})
}

func (s *sketch) pick(listed []int) *sketch {
	if s == nil {
		return nil
	}
	return &sketch{picked(nil, s.codes, listed), s.middle, s.unit}
}

// from is the sketch of rows that start at a given one.
func (s *sketch) from(row int) *sketch {
	if s == nil {
		return nil
	}
	return &sketch{s.codes[row:], s.middle, s.unit}
}

// sumSketched gives p the sums of a screen that has the same scores. Each other
// feature gets a gradient that pulls at least as hard as its own, so that the gap stays true.
func (j *job) sumSketched(p *point, narrow *screen) error {
	n, t, known := j.rows.len(), newTerms(j.rows.len()), &narrow.at.sums
	if !(known.SignedSlope > 0) {
		return j.form().visit(p, p.position)
	}
	shares := make([]float32, n) // each row's share of the slopes' sizes, with its sign
	for from := 0; from < n; from += block {
		j.evaluate(&t, p.scores[from:min(from+block, n)], &j.rows, from)
		for i, slope := range t.slope {
			shares[from+i] = float32(slope / known.SignedSlope)
		}
	}
	p.sums.reset(j.features)
	gradient, signed := p.sums.Gradient, p.sums.SignedGradient
	p.sums, p.sketched = *known, true
	p.sums.Gradient, p.sums.SignedGradient = gradient, signed

	// In units: the codes' rounding, that of a block's sum in float32, and what the gap's trimming could add.
	doubt := known.SignedSlope * (0.51 + largestCode*(block+2)*0x1p-24)
	if !j.NoIntercept {
		doubt += 2 * largestCode * math.Abs(known.Slope)
	}
	if j.tooCoarse(doubt, narrow) {
		j.sketch = nil
		return j.form().visit(p, p.position)
	}
	err := parallel.Ranges(j.ctx, j.features, sketchColumns, func(_, left, right int) {
		own := gradient[left:right]
		j.sketch.addRows(own, left, shares)
		for k, sum := range own {
			unit, offset := j.sketch.unit[left+k], j.sketch.middle[left+k]*known.Slope
			sum *= unit * known.SignedSlope
			side := sum // the trimming takes the offset out again
			if j.Domain == Simplex {
				side = -1
			} else if j.NoIntercept {
				side += offset
			}
			own[k] = sum + offset + math.Copysign(unit*doubt, side)
		}
	})
	floats.ScaleTo(signed, known.SignedSlope, j.sketch.middle)
	for k, feature := range narrow.columns {
		gradient[feature], signed[feature] = known.Gradient[k], known.SignedGradient[k]
	}
	return err
}

// tooCoarse says that the doubt alone would make more features look useful than a screen has. That is so if a far row sets the units.
func (j *job) tooCoarse(doubt float64, narrow *screen) bool {
	const share = 0.2 // of the strongest pull
	pulls, doubtful := narrow.pulls(&narrow.at), 0
	limit := share * floats.Norm(pulls, math.Inf(1)) / doubt
	for feature, unit := range j.sketch.unit {
		if unit > limit*j.deviation(feature) {
			doubtful++
		}
	}
	return doubtful > len(narrow.kept)
}

// addRows adds to totals the codes from the column left on, each row's times its factor.
func (s *sketch) addRows(totals []float64, left int, factors []float32) {
	var (
		space  [sketchColumns]float32
		strips [2 * fetchedRows][]int16
	)
	partial := space[:len(totals)]
	for from := 0; from < len(factors); from += fetchedRows {
		rows, to := s.codes[from:min(from+len(strips), len(factors))], min(from+fetchedRows, len(factors))
		for i, row := range rows {
			strips[i] = row[left:][:len(totals)]
		}
		if kernel.SumShortRows(partial, strips[:len(rows)], factors[from:to]); to%block == 0 || to == len(factors) {
			for k, sum := range partial {
				totals[k] += float64(sum)
			}
			clear(partial)
		}
	}
}
