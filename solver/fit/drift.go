package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// drift measures how much of the target's variance lies between stretches of
// the stream: next to none if the rows come in random order.
type drift struct {
	whole, stretch spread
	within         float64
	repeats, pairs float64 // of neighbouring rows: those with the same target, and all
}

const stretchRows = 2048

// spread is a count, a mean and a sum of squares about it.
type spread struct{ n, mean, squares float64 }

func (s *spread) add(other spread) {
	if other.n > 0 {
		apart, share := other.mean-s.mean, other.n/(s.n+other.n)
		s.squares += other.squares + apart*apart*s.n*share
		s.mean += apart * share
		s.n += other.n
	}
}

func spreadOf(values []float64) spread {
	s := spread{n: float64(len(values))}
	for _, value := range values {
		s.mean += value - values[0]
	}
	s.mean = values[0] + s.mean/s.n
	for _, value := range values {
		s.squares += (value - s.mean) * (value - s.mean)
	}
	return s
}

func (d *drift) add(targets []float64) {
	repeats := 0
	for i, target := range targets[1:] {
		if math.Float64bits(target) == math.Float64bits(targets[i]) {
			repeats++
		}
	}
	d.repeats, d.pairs = d.repeats+float64(repeats), d.pairs+float64(len(targets)-1)
	for piece := range slices.Chunk(targets, stretchRows) {
		if d.stretch.add(spreadOf(piece)); d.stretch.n >= stretchRows {
			d.endStretch()
		}
	}
}

func (d *drift) endStretch() {
	d.whole.add(d.stretch)
	d.within += d.stretch.squares
	d.stretch = spread{}
}

func (d *drift) merge(other drift) {
	other.endStretch()
	d.whole.add(other.whole)
	d.within, d.repeats, d.pairs = d.within+other.within, d.repeats+other.repeats, d.pairs+other.pairs
}

// drifts reports whether the target follows the order of the rows, given a sample of them.
func (s *Stream) drifts(sample *Rows) bool {
	const share = 0.02 // chance gives 1/stretchRows
	d := &s.drift
	if d.endStretch(); s.problem.Loss != Softmax {
		return d.within < (1-share)*d.whole.squares
	}
	// The numbers of classes mean nothing, and may have changed.
	shares := make([]float64, s.classes)
	for _, class := range sample.Target {
		shares[int(class)] += 1 / float64(sample.len())
	}
	chance := floats.Dot(shares, shares)
	return d.repeats > d.pairs*(chance+(1-chance)*(share+2/math.Sqrt(min(d.pairs, float64(sample.len())))))
}
