package activeset

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// walk is the primal active-set method on a box, a simplex or an l1 ball. On a
// face each free variable has an interval, and the sum Σ sign·x may be tight.
type walk struct {
	quadratic
	lower, upper []float64
	sign         []float64 // nil for a box
	radius       float64
	simplex      bool
	tight        bool
	landing      bool // the whole of the step d makes the sum tight
	free         []int
	entering     []int
	damped       []float64
	gained       float64 // how far the quadratic has fallen

	d, hd, jump, hjump, reduced []float64
}

// newWalk takes a box, or with no limits a radius.
func newWalk(q quadratic, lower, upper []float64, radius float64, simplex bool) *walk {
	w := &walk{quadratic: q, lower: lower, upper: upper, radius: radius, simplex: simplex, damped: q.damped(leastDamping, 0)}
	w.free = make([]int, 0, len(q.x))
	vectors(len(q.x), &w.d, &w.hd, &w.jump, &w.hjump, &w.reduced)
	if radius > 0 {
		vectors(len(q.x), &w.lower, &w.upper, &w.sign)
		for j, x := range q.x {
			w.orient(j, x)
		}
		w.tight = simplex || floats.Norm(q.x, 1) >= radius*(1-1e-12)
	}
	return w
}

// orient keeps a variable on one side of 0.
func (w *walk) orient(j int, side float64) {
	if side < 0 {
		w.sign[j], w.lower[j], w.upper[j] = -1, math.Inf(-1), 0
	} else {
		w.sign[j], w.lower[j], w.upper[j] = 1, 0, math.Inf(1)
	}
}

func (w *walk) inside(j int) bool { return w.lower[j] < w.x[j] && w.x[j] < w.upper[j] }

func (w *walk) run() error {
	rounds, moves, negligible := 3, 3, 1e-2
	if w.exact {
		rounds, moves, negligible = 20+2*len(w.x), 2+len(w.x), 1e-14
	}
	for round := range rounds {
		// The first round may start anywhere on its face, where the multiplier means little.
		released := round > 0 && w.release()
		if widened := w.widen(!released && (round > 0 || !w.frugal())); round > 0 && !widened && !released {
			break
		}
		if err := w.system.open(w.free, w.damped); err != nil {
			return err
		}
		before, settled := w.gained, false
		for move := 0; move < moves && !settled && len(w.free) > 0; move++ {
			var err error
			if settled, err = w.move(); err != nil {
				return err
			}
		}
		if round > 0 && !released && !(w.gained-before > negligible*w.gained) {
			break
		}
	}
	return nil
}

// move takes Newton's step on the face as far as the domain allows, and reports
// whether that was all the way.
func (w *walk) move() (settled bool, err error) {
	if !w.exact {
		w.damped = w.quadratic.damped(math.Pow(10, -1-w.trust/2), 0)
		err = w.system.open(w.free, w.damped)
	}
	if err = cmp.Or(err, w.direction()); err != nil {
		return false, err
	}
	reach, blocker := w.reach()
	// On an exact face dᵀHd is −gᵀd, so the product with H can wait until no jump has been found.
	gain, foreseen := -reach*(1-reach/2)*floats.Dot(w.g, w.d), w.exact && !w.landing
	if !foreseen {
		gain, err = w.gain(w.hd, w.d, reach)
	}
	jumped := 0.0
	if err == nil && reach < 1 && (blocker >= 0 || !w.exact) {
		jumped, err = w.tryJumps(reach, gain)
	}
	if err == nil && foreseen && jumped == 0 {
		gain, err = w.gain(w.hd, w.d, reach)
	}
	if err != nil {
		return false, err
	}
	if max(reach, jumped) >= 1 {
		w.trust = min(w.trust+0.5, 22)
	} else {
		w.trust = max(w.trust-1, -2)
	}
	if jumped == 0 {
		w.advance(reach, blocker)
		w.gained += gain
	}
	for position, j := range slices.Backward(w.free) {
		if w.d[j] <= 0 && w.x[j] <= w.lower[j] || w.d[j] >= 0 && w.x[j] >= w.upper[j] {
			w.system.drop(position)
			w.free[position] = -1
		}
	}
	w.free = slices.DeleteFunc(w.free, func(j int) bool { return j < 0 })
	return reach >= 1, w.ctx.Err()
}

// reach is the share of the step that stays in the domain, and the variable
// that ends it, or -1.
func (w *walk) reach() (reach float64, blocker int) {
	reach, blocker = 1, -1
	for _, j := range w.free {
		if w.d[j] != 0 {
			if share := (w.limit(j) - w.x[j]) / w.d[j]; share < reach {
				reach, blocker = share, j
			}
		}
	}
	if w.sign != nil && !w.tight && !w.landing {
		room, growth := w.room(), floats.Dot(w.sign, w.d)
		if growth*reach > room {
			return room / growth, -1
		}
	}
	return reach, blocker
}

// limit is the end of its interval that a variable is moving towards.
func (w *walk) limit(j int) float64 {
	if w.d[j] < 0 {
		return w.lower[j]
	}
	return w.upper[j]
}

// gain is how far the quadratic falls over a share of the step d. It writes H·d to hd.
func (w *walk) gain(hd, d []float64, share float64) (float64, error) {
	if share == 0 {
		return 0, nil
	}
	err := w.h.Times(hd, d)
	return -share * (floats.Dot(w.g, d) + share*floats.Dot(d, hd)/2), err
}

func (w *walk) advance(share float64, blocker int) {
	for _, j := range w.free {
		w.x[j] = min(max(w.x[j]+share*w.d[j], w.lower[j]), w.upper[j])
	}
	kernel.AddScaled(w.g, share, w.hd)
	if blocker >= 0 {
		w.x[blocker] = w.limit(blocker)
	} else if share < 1 || w.landing {
		w.tight = true
	}
}

// tryJumps looks for a longer step that, pulled back into the domain, gains more
// than toBeat. One such step can fix many variables. It returns the share taken, or 0.
func (w *walk) tryJumps(reach, toBeat float64) (float64, error) {
	tries := 8
	if w.exact {
		tries = min(3, len(w.free)/8)
	}
	for share := 1.0; share > reach && tries > 0; share, tries = share/3, tries-1 {
		target := w.reduced
		for j, x := range w.x {
			target[j] = min(max(x+share*w.d[j], w.lower[j]), w.upper[j])
		}
		sum := floats.Norm(target, 1)
		tight := w.tight || w.sign != nil && sum >= w.radius
		if tight {
			w.shrink(target)
		}
		gain, err := w.gain(w.hjump, floats.SubTo(w.jump, target, w.x), 1)
		if err != nil {
			return 0, err
		}
		if gain > max(0, toBeat) {
			copy(w.x, target)
			floats.Add(w.g, w.hjump)
			w.tight, w.gained = tight, w.gained+gain
			return share, nil
		}
	}
	return 0, nil
}

// shrink brings a point whose sum is too large back to the radius. The flattest
// variables give most, since that costs least: it is Michelot's projection, scaled by the diagonal.
func (w *walk) shrink(point []float64) {
	for clipped := true; clipped; {
		excess, give := -w.radius, 0.0
		for _, j := range w.free {
			if point[j] != 0 {
				excess += math.Abs(point[j])
				give += 1 / w.damped[j]
			}
		}
		clipped = false
		for _, j := range w.free {
			if point[j] != 0 && excess > 0 {
				size := max(0, math.Abs(point[j])-excess/give/w.damped[j])
				point[j], clipped = w.sign[j]*size, clipped || size == 0
			}
		}
	}
	kernel.Scale(point, w.radius/floats.Norm(point, 1)) // for the rounding
}
