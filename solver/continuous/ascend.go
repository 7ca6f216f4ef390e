package continuous

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/baseline"
)

func (s Settings) checkedForAscent() (Settings, error) {
	return s.checked(1e-6, Auto, SCG, NMSCG, FW, SGA)
}

// ascend runs the method on a DR-submodular objective. Auto is SCG if that is
// monotone, else NMSCG.
func (r *run) ascend() (err error) {
	r.start()
	x, monotone := r.result.X, r.result.Monotone
	switch {
	case r.Method == NMSCG || r.Method == Auto && !monotone:
		if err := r.needDownClosed("method 'nmscg' cannot be used"); err != nil {
			return err
		}
		_, upper := r.set.Extent()
		r.result.Guarantee = 1 / math.E
		err = solver.NMSCG(r.ctx, r, r.set, upper, x, r.loop())
	case r.Method == SGA:
		err = r.projectedAscent(x)
	default:
		if monotone && r.Method != FW {
			r.result.Guarantee = r.monotoneGuarantee()
		}
		err = solver.SCG(r.ctx, r, r.set.oracle, x, r.loop())
	}
	if !r.set.holds(x) && r.Method == Auto { // the vertices of a very wide box round badly
		copy(x, r.set.Start())
	}
	return err
}

func (r *run) monotoneGuarantee() float64 { return -math.Expm1(-cmp.Or(r.Gamma, 1)) }

func (r *run) needDownClosed(because string) error {
	name, found, err := r.set.NotDownClosed()
	if found && err == nil {
		return fmt.Errorf("%s over a set that is not down-closed: lowering a variable can break the constraint %q. "+
			"Use only limits of the form Σ coefficient·x <= rhs with no negative number in them", because, name)
	}
	return err
}

// projectedAscent is SGA, with the step c/√t. It takes for c the distance to the
// first gradient's best point over the root mean square of the gradients so far.
func (r *run) projectedAscent(x []float64) error {
	distance, squares := 0.0, 0.0
	step := func(_ int, gradient []float64) (_ float64, err error) {
		if distance == 0 {
			best := make([]float64, len(x))
			err = r.set.Maximize(best, gradient)
			distance = floats.Distance(best, x, 2)
		}
		if squares = math.Hypot(squares, floats.Norm(gradient, 2)); squares == 0 {
			return 0, err
		}
		return distance / squares, err
	}
	project := func(x, y []float64) error { return r.set.Project(append(x[:0], y...)) }
	return baseline.SGA{Step: step, Project: project, Observe: r.observe}.Run(r.ctx, r, x, r.Iterations, rand.New(rand.NewPCG(r.Seed, 0x59a)))
}
