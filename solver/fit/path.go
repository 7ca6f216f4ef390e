package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"
)

// PathSettings say how to fit a [Path]. Zero values take defaults.
type PathSettings struct {
	// Radii are all above 0. Nil means 100 that suit the rows, for [L1] and [L2].
	Radii []float64
	// Folds is the number of parts that are held out in turn. Zero means those by which [Solve]
	// chooses a radius, and a negative number means none.
	Folds int
	// Tolerance and Seed are as in [Settings].
	Tolerance float64
	Seed      uint64
}

// PathPoint is the fit to all the rows at one radius.
type PathPoint struct {
	Radius float64
	// Weights are those that are not 0, numbered as in [Result]. Intercepts has one, or under [Softmax] one for each class.
	Weights    []Entry
	Intercepts []float64
	// Objective, Gap and Status are as in [Result].
	Objective, Gap float64
	Status         Status
	// HeldOut is the mean loss of rows under fits that did not see them, and
	// HeldOutError its standard error. They are NaN without folds.
	HeldOut, HeldOutError float64
	// Chosen marks the radius that does best on those rows.
	Chosen bool
}

// Path fits a problem, which has no Radius, at many radii. It gives them in increasing order.
func Path(ctx context.Context, rows Rows, problem Problem, settings PathSettings) ([]PathPoint, error) {
	if err := settings.Validate(problem); err != nil {
		return nil, err
	}
	problem.Radius = 1
	j, err := checkedJob(ctx, rows, problem, Settings{Tolerance: settings.Tolerance, Seed: settings.Seed})
	if err != nil {
		return nil, err
	}
	if j.features == 0 {
		return nil, errors.New("every feature is free, so the radius changes nothing: leave some to the domain")
	}
	v, err := j.newValidation(max(settings.Folds, noFolds))
	if err != nil {
		return nil, err
	}
	radii, chosen := slices.Sorted(slices.Values(settings.Radii)), -1
	if radii == nil {
		if radii, chosen, err = v.survey(j.progress); err != nil {
			return nil, err
		}
	}
	points, err := j.follow(radii, v)
	if err != nil {
		return nil, err
	}
	if len(v.weights) > 0 {
		j.progress("folds", 0)
		verdicts, err := v.try(radii...)
		if err != nil {
			return nil, err
		}
		for k, found := range verdicts {
			points[k].HeldOut, points[k].HeldOutError = found.heldOut, found.heldOutError
		}
		if chosen < 0 {
			chosen = leastHeldOut(verdicts)
		}
	}
	if chosen >= 0 && settings.Folds >= 0 {
		points[chosen].Chosen = true
	}
	return points, nil
}

// Validate reports what is wrong with the path of a problem, as far as that shows without the rows.
func (s PathSettings) Validate(problem Problem) error {
	const mostFolds = 1000
	switch {
	case problem.Radius != 0:
		return errors.New("a path has radii of its own: leave out the problem's radius")
	case s.Folds == 1 || s.Folds > mostFolds:
		return fmt.Errorf("folds must be from 2 to %d, so that some rows are fitted while others are held out, got %d", mostFolds, s.Folds)
	case len(s.Radii) == 0 && (problem.Domain == Box || problem.Domain == Simplex):
		return fmt.Errorf("only the domains l1 and l2 find their own radii: list the radii of the %s", problem.Domain)
	}
	for _, radius := range s.Radii {
		if !finite(radius) || radius <= 0 {
			return fmt.Errorf("radii must be finite and above 0, got %v", radius)
		}
	}
	problem.Radius = 1
	return problem.Validate()
}

func nonZeroEntries(values []float64) []Entry {
	entries := make([]Entry, 0, nonZeros(values))
	for feature, value := range values {
		if value != 0 {
			entries = append(entries, Entry{feature, value})
		}
	}
	return entries
}
