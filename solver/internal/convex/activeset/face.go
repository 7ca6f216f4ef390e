package activeset

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// frugal says that variables are freed only at the minimum of a face, and only those that promise
// most. Under a limit on the sum few of them stay, and each costs a row of the factor.
func (w *walk) frugal() bool { return w.exact && w.sign != nil }

// multiplier is the price of the sum's limit. It trusts the flattest variables
// most, since their gradients are the least disturbed by a small move.
func (w *walk) multiplier() float64 {
	var sum, weight float64
	if w.tight {
		for j, x := range w.x {
			if x != 0 {
				sum -= w.sign[j] * w.g[j] / w.damped[j]
				weight += 1 / w.damped[j]
			}
		}
	}
	if weight == 0 {
		return 0
	}
	return sum / weight
}

// release lets the point leave the surface of an l1 ball if that would gain.
func (w *walk) release() bool {
	if w.simplex || w.multiplier() >= 0 {
		return false
	}
	w.tight = false
	return true
}

// widen frees the variables inside their intervals and, if admit is set, those
// that would gain by leaving a limit. It reports whether there are any such.
func (w *walk) widen(admit bool) (widened bool) {
	price := w.multiplier()
	w.free, w.entering = w.free[:0], w.entering[:0]
	for j, x := range w.x {
		if w.inside(j) {
			w.free = append(w.free, j)
			continue
		}
		slope := w.g[j]
		if w.sign != nil {
			if !w.simplex {
				w.orient(j, -slope)
			}
			slope += price * w.sign[j]
		}
		if admit && (slope < 0 && x < w.upper[j] || slope > 0 && x > w.lower[j]) {
			w.entering, w.reduced[j] = append(w.entering, j), slope*slope/w.damped[j]
		}
	}
	const leastAdmitted, growth = 16, 4
	if most := max(leastAdmitted, len(w.free)/growth); w.frugal() && len(w.entering) > most {
		slices.SortFunc(w.entering, func(a, b int) int { return cmp.Or(cmp.Compare(w.reduced[b], w.reduced[a]), a-b) })
		w.entering = w.entering[:most]
	}
	w.free = append(w.free, w.entering...)
	return len(w.entering) > 0
}

// room is how much the sum may still grow.
func (w *walk) room() float64 { return max(0, w.radius-floats.Norm(w.x, 1)) }

// direction sets d to Newton's step on the face.
func (w *walk) direction() error {
	if w.landing = false; w.tight {
		return w.level(w.d)
	}
	if err := w.system.solve(w.d, w.g, nil); err != nil || !w.frugal() {
		return err
	}
	room, growth := w.room(), floats.Dot(w.sign, w.d)
	if w.landing = growth > room; !w.landing {
		return nil
	}
	// A step far beyond the ball would fix many variables that belong to the answer. This one ends at the minimum on its surface.
	err := w.level(w.jump)
	kernel.Scale(w.d, room/growth)
	kernel.AddScaled(w.d, 1-room/growth, w.jump)
	w.setGrowth(w.d, room)
	return err
}

// level finds Newton's step among those that keep the sum.
func (w *walk) level(d []float64) error {
	// Working relative to the flattest variable keeps its long step from cancelling.
	flattest := w.flattest()
	floats.AddScaledTo(w.reduced, w.g, -w.g[flattest]*w.sign[flattest], w.sign)
	err := w.system.solve(d, w.reduced, w.sign)
	w.setGrowth(d, 0)
	return err
}

// setGrowth makes a step change the sum by just so much, whatever the rounding.
func (w *walk) setGrowth(d []float64, growth float64) {
	flattest := w.flattest()
	d[flattest] = 0
	d[flattest] = w.sign[flattest] * (growth - floats.Dot(w.sign, d))
}

func (w *walk) flattest() int {
	flattest := w.free[0]
	for _, j := range w.free {
		if w.damped[j] < w.damped[flattest] {
			flattest = j
		}
	}
	return flattest
}
