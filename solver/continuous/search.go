package continuous

import (
	"cmp"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/quadform"
)

// searcher looks for the least value of a quadratic that is not convex, by
// local descents from many starts, and bounds it by branching on the box.
type searcher struct {
	*run
	form    *quadform.Form
	relaxer *quadform.Relaxer
	best    float64 // the loss at result.X
	spent   float64 // multiplications, roughly
}

// The multiplications that each part of a search may spend, so that all of it takes a few seconds.
const (
	restartWork = 4e8
	branchWork  = 4e8
	relaxWork   = 2e9
	// mostBranchedCall is the dearest call to branch on: a few splits among many variables would gain next to nothing.
	mostBranchedCall = branchWork / 4e4
)

// node is a part of the box, with the least that the loss can be there.
type node struct {
	lower, upper []float64
	floor        float64
	x            []float64 // where its relaxation is least
}

// search returns a lower bound on the loss. Under Auto it also improves result.X.
func (r *run) search(loss *quadform.Form) (float64, error) {
	s := &searcher{run: r, form: loss, relaxer: quadform.NewRelaxer(r.ctx, loss, relaxWork), best: r.lossAt(r.result.X)}
	if err := s.improve(r.result.X); err != nil {
		return 0, err
	}
	root := node{floor: math.Inf(-1)}
	root.lower, root.upper = r.set.Extent()
	if err := s.relax(&root, r.set.Set); err != nil || r.Method != Auto {
		return root.floor, err
	}
	if err := s.restart(root.floor); err != nil {
		return 0, err
	}
	return s.branch(root)
}

// settled reports whether nothing worth finding can lie above a floor.
func (s *searcher) settled(floor float64) bool { return s.best-floor <= s.Tolerance*math.Abs(s.best)/2 }

func (s *searcher) minimize(set *polytope.Set, f polytope.Smooth, x []float64, tolerance float64) (polytope.Outcome, error) {
	before := set.Spent()
	out, err := set.Minimize(f, x, polytope.Goal{Tolerance: tolerance, Work: relaxWork, Calls: int(max(200, min(5000, relaxWork/s.callWork())))})
	exact, _ := s.form.Work()
	s.spent += float64(4*out.Calls*exact + set.Spent() - before)
	return out, err
}

// improve descends from a feasible point, and keeps the end if it is the best yet.
func (s *searcher) improve(from []float64) error {
	if s.Method != Auto {
		return nil
	}
	x := slices.Clone(from)
	out, err := s.minimize(s.set.Set, s.form, x, s.Tolerance/100)
	s.log.Count(0, out.Calls*s.members.Population())
	if err == nil && out.Value < s.best-1e-14*math.Abs(s.best) && s.set.holds(x) {
		s.best, s.result.X = out.Value, x
		s.log.Count(1, 0)
		s.record(s.best)
	}
	return err
}

// restart descends from points between the best so far and random vertices.
func (s *searcher) restart(floor float64) error {
	rng := rand.New(rand.NewPCG(s.Seed, 0x5ea))
	n := s.form.Len()
	d, x := make([]float64, n), make([]float64, n)
	s.spent = 0
	for k := 0; k < 10+4*n && (k < 2 || s.spent < restartWork) && !s.settled(floor); k++ {
		monitor.From(s.ctx).Progress("polishing", min(1, s.spent/restartWork))
		for j := range d {
			d[j] = rng.NormFloat64()
		}
		if err := s.set.Maximize(x, d); err != nil {
			return err
		}
		share := 0.3 + 0.6*rng.Float64()
		floats.Scale(share, x)
		floats.AddScaled(x, 1-share, s.result.X)
		if err := s.improve(x); err != nil {
			return err
		}
	}
	return nil
}

// relax raises a node's floor to the better of its two relaxations. set is the
// feasible part of the node.
func (s *searcher) relax(n *node, set *polytope.Set) error {
	bowed, exact := s.relaxer.Bowed(s.ctx, n.lower, n.upper)
	s.spent += s.relaxer.Work()
	relaxations, tolerance := []quadform.Relaxation{bowed}, s.Tolerance/10
	if !exact {
		relaxations = append(relaxations, s.relaxer.Creased(n.lower, n.upper))
		if finite(n.floor) && s.best != 0 {
			tolerance = max(tolerance, 0.01*(s.best-n.floor)/math.Abs(s.best))
		} else {
			tolerance = max(tolerance, 1e-4)
		}
	}
	x, highest := set.Start(), math.Inf(-1)
	for _, relaxation := range relaxations {
		out, err := s.minimize(set, relaxation, x, tolerance)
		if err != nil {
			return err
		}
		if floor := relaxation.Floor(x) - out.Gap; floor > highest {
			highest, n.x, n.floor = floor, slices.Clone(x), max(n.floor, floor)
		}
		if s.settled(n.floor) {
			return nil
		}
	}
	if n.x == nil {
		return errOverflow
	}
	if set != s.set.Set && s.lossAt(n.x) >= s.best {
		return nil
	}
	return s.improve(n.x)
}

// branch splits the node with the lowest floor until all are settled or the
// work runs out, and returns the lowest floor left.
func (s *searcher) branch(root node) (float64, error) {
	open := []node{root} // by decreasing floor
	for s.spent = 0; len(open) > 0; {
		monitor.From(s.ctx).Progress("bounding", min(1, s.spent/branchWork))
		parent := open[len(open)-1]
		j := s.form.Branch(parent.x, parent.lower, parent.upper)
		if s.settled(parent.floor) || j < 0 || s.spent > branchWork || s.callWork() > mostBranchedCall {
			return min(s.best, parent.floor), nil
		}
		open = open[:len(open)-1]
		left, right := parent, parent
		left.upper, right.lower = slices.Clone(parent.upper), slices.Clone(parent.lower)
		cut := (2*parent.x[j] + parent.lower[j] + parent.upper[j]) / 4
		left.upper[j], right.lower[j] = cut, cut
		for _, child := range []node{left, right} {
			set, err := s.set.Part(child.lower, child.upper)
			if errors.Is(err, polytope.ErrInfeasible) {
				continue
			}
			if s.spent += 10 * s.callWork(); err == nil {
				s.spent += float64(set.Spent())
				err = s.relax(&child, set)
			}
			if err != nil { // the parent's floor still holds
				return min(s.best, parent.floor), s.ctx.Err()
			}
			place, _ := slices.BinarySearchFunc(open, child, func(a, b node) int { return cmp.Compare(b.floor, a.floor) })
			open = slices.Insert(open, place, child)
		}
	}
	return s.best, nil
}
