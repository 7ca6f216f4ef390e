package fit

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// layout places the variables of a joint model among its coefficients. Those are, for
// each class in turn, a weight for every feature and then the level.
type layout struct {
	classes, width int
	// limited and free are the places of a position's variables, in increasing order. Adding one number to
	// a coefficient in every class changes no probability, so the commonest class has no free variables.
	limited, free []int
	isFree        []bool    // by place within a class
	origin        []float64 // the free variables of the plainest model
	deviations    []float64 // of the features; nil for all 1
	sizes         []float64 // about how large each free variable's feature is
}

// Limits that keep the Hessian of the free variables, and a few numbers for each row and class, in memory.
const mostFree, mostScores = 4096, 1 << 28

func (p *Problem) isJoint() bool { return p.Loss == Softmax || len(p.Free) > 0 }

// join turns a job into a joint one, whose space has the limited variables. given are its rows, with any of weight 0.
func (j *job) join(given *Rows) (err error) {
	features := j.features
	l := &layout{classes: 1, width: features + 1, isFree: make([]bool, features+1), deviations: j.deviations}
	for _, feature := range j.Free {
		if feature < 0 || feature >= features {
			return fmt.Errorf("the free feature %d is outside [0, %d)", feature, features)
		}
		l.isFree[feature] = true
	}
	l.isFree[features] = !j.NoIntercept
	levels, reference := []float64{j.flat}, -1
	if j.loss == Softmax {
		if levels, err = classLevels(given); err != nil {
			return err
		}
		l.classes, reference = len(levels), floats.MaxIdx(levels)
	}
	if l.classes*max(j.rows.len(), features) > mostScores {
		return fmt.Errorf("%d classes are too many for %d rows and %d features: fit a sample, or merge the rare classes",
			l.classes, j.rows.len(), features)
	}
	var means, deviations []float64
	if len(j.Free) > 0 {
		if means, deviations, err = j.spread(); err != nil {
			return err
		}
	}
	for place := range l.classes * l.width {
		switch class, feature := place/l.width, place%l.width; {
		case !l.isFree[feature] && feature < features:
			l.limited = append(l.limited, place)
		case !l.isFree[feature] || class == reference:
		case feature < features:
			l.free, l.origin, l.sizes = append(l.free, place), append(l.origin, 0), append(l.sizes, math.Hypot(means[feature], deviations[feature]))
		default:
			l.free, l.origin, l.sizes = append(l.free, place), append(l.origin, levels[class]), append(l.sizes, 1)
		}
	}
	if len(l.free) > mostFree {
		return fmt.Errorf("there are %d free weights and intercepts, and the limit is %d: free fewer features, or merge the rare classes",
			len(l.free), mostFree)
	}
	j.layout = l
	return j.limit(l)
}

// classLevels are the scores of the best constant model, with 0 for the commonest class.
func classLevels(rows *Rows) (levels []float64, err error) {
	const absent = -30 // so that the loss of predicting such a class is 0 but for rounding
	for i, y := range rows.Target {
		if y < 0 || y > mostFree || y != math.Trunc(y) {
			return nil, fmt.Errorf("row %d has the target %v: the classes of softmax are 0, 1, 2, ... up to %d", i, y, mostFree)
		}
		levels = append(levels, make([]float64, max(0, int(y)+1-len(levels)))...)
		levels[int(y)] += rows.weight(i)
	}
	commonest := floats.Max(levels)
	for class, weight := range levels {
		levels[class] = max(absent, math.Log(weight/commonest))
	}
	return levels, nil
}

// limit restates the space, which spoke of features, in the limited variables.
func (s *space) limit(l *layout) (err error) {
	features, given := s.features, s.Problem
	if s.features = len(l.limited); s.features == 0 && len(s.Constraints) == 0 {
		s.Domain, s.Radius, s.Lower, s.Upper, s.deviations = L1, 1, nil, nil, nil
		return nil
	}
	each := func(name string, values []float64) (limited []float64) {
		if len(values) != features && len(values) != l.classes*features {
			if len(values) > 1 {
				err = fmt.Errorf("%s has %d numbers for %d features: give one for all, or one for each", name, len(values), features)
			}
			return values
		}
		for _, place := range l.limited {
			limited = append(limited, values[(place-place/l.width)%len(values)])
		}
		return limited
	}
	s.Lower, s.Upper, s.deviations = each("lower", s.Lower), each("upper", s.Upper), each("", s.deviations)
	if s.Names = nil; len(given.Names) == features {
		for _, place := range l.limited {
			s.Names = append(s.Names, given.Names[place%l.width])
		}
	}
	s.Constraints = make([]solver.Constraint, 0, l.classes*len(given.Constraints))
	for class := range l.classes {
		for _, c := range given.Constraints {
			c.Variables = slices.Clone(c.Variables)
			for k, feature := range c.Variables {
				variable, found := slices.BinarySearch(l.limited, class*l.width+feature)
				if !found || feature < 0 || feature >= features {
					return errors.New("a constraint names " + given.name(max(0, feature)) + ", which is free or unknown: leave it out of one of them")
				}
				c.Variables[k] = variable
			}
			s.Constraints = append(s.Constraints, c)
		}
	}
	return err
}

// featureOf is the feature that a variable of u weighs.
func (j *job) featureOf(variable int) int {
	if j.layout == nil {
		return variable
	}
	return j.layout.limited[variable] % j.layout.width
}

// rowCost estimates the work of a gradient for each row, in all its classes.
func (j *job) rowCost() int {
	if j.layout == nil {
		return j.rows.rowCost()
	}
	return j.layout.classes * j.rows.rowCost()
}
