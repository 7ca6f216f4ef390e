package polytope

import (
	"math"
	"slices"
)

// point is a point of the system, with f and its gradient there.
type point struct {
	z, gradient []float64
	value       float64
}

// descent is the state of one minimisation, in the system's columns.
type descent struct {
	*Set
	f     Smooth
	calls int

	at, trial, kept point
	stride          float64   // the length of a gradient step
	mobility        []float64 // about the inverse of the Hessian's diagonal
	onFace          []float64 // mobility, but 0 for variables at a bound
	// held is the part of the gradient that the rows hold back. Taking it off
	// changes nothing along the set, and avoids cancellation.
	held    []float64
	x, work []float64
	face    faceSolver
}

func newDescent(s *Set, f Smooth, x []float64) *descent {
	vector := func() []float64 { return make([]float64, len(s.columns)) }
	d := &descent{
		Set: s, f: f, stride: 1, mobility: vector(), onFace: vector(), held: vector(),
		at: point{z: vector(), gradient: vector()}, trial: point{z: vector(), gradient: vector()},
		kept: point{z: vector(), gradient: vector()}, x: slices.Clone(x), work: make([]float64, s.n),
		face: faceSolver{vector(), vector(), vector(), vector(), vector(), vector(), make([]float64, s.system.rows)},
	}
	s.expand(d.at.z, x)
	s.fillSlacks(d.at.z)
	d.evaluate(&d.at)
	return d
}

func (d *descent) evaluate(p *point) {
	for j, z := range p.z {
		p.z[j] = clamp(z, d.lower[j], d.upper[j])
	}
	d.collapse(d.x, p.z)
	p.value = d.f.Evaluate(d.work, d.x)
	d.expandGradient(p.gradient, d.work)
	d.calls++
}

// change evaluates d.trial, and returns how f changes on the way there and how
// it would if it were linear. A change lost in the values' rounding is found
// from the gradients.
func (d *descent) change() (actual, linear float64) {
	d.evaluate(&d.trial)
	size, atEnd := math.Abs(d.at.value), 0.0
	for j, z := range d.trial.z {
		linear += (d.at.gradient[j] - d.held[j]) * (z - d.at.z[j])
		atEnd += (d.trial.gradient[j] - d.held[j]) * (z - d.at.z[j])
		size += math.Abs(d.at.gradient[j] * z)
	}
	if actual = d.trial.value - d.at.value; math.Abs(actual) < 1e-10*size {
		actual = (linear + atEnd) / 2
	}
	return actual, linear
}

func (d *descent) round(accuracy float64, calls int) error {
	d.measure()
	err := d.gradientStep()
	for steps, blocked := 0, true; blocked && err == nil && steps < 100 && d.calls < calls && d.spent < d.limit; steps++ {
		d.measure()
		blocked, err = d.newtonStep(accuracy, calls)
	}
	return err
}

// measure sets the mobilities. A variable with next to no curvature may cross
// its range, many times over, in one step.
func (d *descent) measure() {
	d.collapse(d.x, d.at.z)
	d.f.Diagonal(d.work, d.x)
	d.calls++
	first, typical := d.firstSlack(), 0.0
	for j := range first {
		typical += math.Abs(d.at.gradient[j]) * (d.upper[j] - d.lower[j]) / float64(first)
	}
	for j := range first {
		width, curvature := d.upper[j]-d.lower[j], math.Abs(d.work[j%d.n])
		if curvature == 0 {
			curvature = 0.1 * typical / (width * width)
		}
		least := (1e-3*math.Abs(d.at.gradient[j]) + 1e-7*typical/width) / width
		if d.mobility[j] = 1 / max(curvature, least); !finite(d.mobility[j]) {
			d.mobility[j] = width * width
		}
	}
	d.loosenSlacks(d.mobility, 1e3)
}

func (d *descent) gradientStep() error {
	for range 30 {
		for j, z := range d.at.z {
			d.trial.z[j] = z - d.stride*d.mobility[j]*(d.at.gradient[j]-d.held[j])
		}
		reached, err := d.projector.project(d.ctx, d.trial.z, d.at.z, d.mobility)
		if err != nil {
			return err
		}
		if !reached {
			d.stride /= 16
			continue
		}
		actual, linear := d.change()
		if linear >= 0 {
			break
		}
		// The best stride for the parabola through what is now known.
		if bend := actual - linear; bend <= 0 {
			d.stride = min(1e6, 8*d.stride)
		} else if finite(bend) {
			d.stride = min(1e6, d.stride*clamp(-linear/(2*bend), 0.05, 8))
		} else {
			d.stride /= 16
		}
		if actual <= 0.01*linear {
			d.at, d.trial = d.trial, d.at
			return nil
		}
	}
	d.stride = 1
	return nil
}
