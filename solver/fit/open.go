package fit

import (
	"context"
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/feasible"
	"github.com/duckwolfe/duckwolfe/solver/internal/convex/polytope"
)

var errOpen = errors.New("the box is unbounded, since lower or upper is infinite: that needs the method 'auto' and every row at hand, " +
	"so give finite sides to a stream, a path, an audit or a cluster")

// isOpen reports whether a side of a box was given as infinite.
func (p *Problem) isOpen() bool {
	return p.Domain == Box && (slices.Contains(p.Lower, math.Inf(-1)) || slices.Contains(p.Upper, math.Inf(1)))
}

// solveWithin solves a job, and moves on to [solveOpen] if its set proves to be unbounded.
func (j *job) solveWithin(rows Rows, problem Problem) (Result, error) {
	feasible.NoteIdleLower(j.ctx, j.region())
	result, err := j.solve()
	if problem.isOpen() && j.settings.Method == Auto && (errors.Is(err, errOpen) || errors.Is(err, polytope.ErrUnbounded)) {
		return solveOpen(j.ctx, rows, problem, j.settings)
	}
	return result, err
}

// solveOpen puts walls in place of the infinite sides, ever further out. The loss is
// convex, so a fit that stays clear of them is the best of all. Its gap holds only within them.
func solveOpen(ctx context.Context, rows Rows, problem Problem, settings Settings) (Result, error) {
	reach, err := problem.reach(ctx, &rows)
	if err != nil {
		return Result{}, err
	}
	const firstWall, growth, lastWall = 1e2, 1e3, 1e14
	var last Result
	for wall := firstWall; ; wall *= growth {
		walled := problem
		walled.Lower, walled.Upper = walledSide(problem.Lower, reach, -wall), walledSide(problem.Upper, reach, wall)
		result, err := Solve(ctx, rows, walled, settings)
		if errors.Is(err, polytope.ErrInfeasible) && wall < lastWall {
			continue
		} else if err != nil {
			return result, err
		}
		result.Gap = math.NaN()
		for i := range result.Trace {
			result.Trace[i].Gap = math.NaN()
		}
		pressed := false
		for k, weight := range result.Weights {
			feature := k % rows.Features
			if result.Deviations != nil {
				weight *= result.Deviations[feature]
			}
			pressed = pressed || math.Abs(weight) > wall*reach[feature]/2 && !slices.Contains(problem.Free, feature)
		}
		switch {
		case last.Weights != nil && result.Objective >= last.Objective*(1-settings.Tolerance): // the loss is flat out there
			return last, nil
		case !pressed:
			return result, nil
		case wall >= lastWall:
			return Result{}, errors.New("the loss has no minimum, since the box is unbounded and the weights grow without limit: " +
				"give a finite lower and upper")
		}
		last = result
	}
}

// reach is, for each feature, a weight that could explain the whole target, and at least any finite side.
func (p *Problem) reach(ctx context.Context, rows *Rows) ([]float64, error) {
	s := sweeper{ctx: ctx}
	means, err := s.means(rows)
	if err != nil {
		return nil, err
	}
	reach, err := s.standardDeviations(rows, means)
	for feature, deviation := range reach {
		if p.Standardize || deviation == 0 && means[feature] == 0 {
			deviation = 1
		} else if deviation == 0 {
			deviation = math.Abs(means[feature])
		}
		reach[feature] = (floats.Max(rows.Target) - floats.Min(rows.Target) + math.Abs(rows.Target[0])) / deviation
		for _, side := range [][]float64{p.Lower, p.Upper} {
			for k := feature % max(1, len(side)); k < len(side); k += rows.Features {
				if finite(side[k]) {
					reach[feature] = max(reach[feature], math.Abs(side[k]))
				}
			}
		}
		reach[feature] = max(reach[feature], p.Radius)
	}
	return reach, err
}

func walledSide(given, reach []float64, wall float64) []float64 {
	side := slices.Clone(given)
	if len(side) == 1 {
		side = slices.Repeat(given, len(reach))
	}
	for k, limit := range side {
		if !finite(limit) {
			side[k] = wall * reach[k%len(reach)]
		}
	}
	return side
}
