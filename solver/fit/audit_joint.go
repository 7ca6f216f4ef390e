package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// Audit proves a model's gap on rows that pass by once. Unlike [Sums], it takes [Softmax] and free features.
// It serves one goroutine.
//
// The proof is that of a held fit, whose slopes are levelled by a step in the free variables. That step is known only
// at the end, so the audit sums how each coefficient's gradient would respond to each of those variables.
type Audit struct {
	problem Problem
	model   Result
	// A step moves the free variables of all classes but the last, which the others can stand in for.
	classes, moved int
	// free lists the free features, after the intercept as feature −1, and sizes has each one's greatest absolute value.
	free       []int
	sizes      []float64
	mostInARow int       // of those that are not 0
	origin     []float64 // of the dense features

	// totals has a block for the intercept and one for each feature: its gradient in each class, and then the responses of that.
	totals                         []float64
	weight, loss, slopes, mostRoom float64

	block, values, scores, rooms []float64 // of the row in hand
	placeOf                      map[int]int
}

// mostAudited keeps an audit's totals within 256 MB.
const mostAudited = 1 << 25

// NewAudit starts the audit of a model.
func NewAudit(problem Problem, model Result) (*Audit, error) {
	if err := problem.Validate(); err != nil {
		return nil, err
	}
	a := &Audit{problem: problem.withDefaults(), model: model, classes: max(1, len(model.Intercepts)), placeOf: map[int]int{}}
	if (problem.Loss == Softmax) != (len(model.Intercepts) > 0) || len(model.Weights)%a.classes != 0 {
		return nil, errors.New("the model is not one of this problem's loss")
	}
	if a.moved = max(1, a.classes-1); !problem.NoIntercept {
		a.free = []int{-1}
	}
	for _, feature := range slices.Compact(slices.Sorted(slices.Values(problem.Free))) {
		if feature < 0 || feature >= a.modelled() {
			return nil, fmt.Errorf("the free feature %d is outside [0, %d)", feature, a.modelled())
		}
		a.placeOf[feature], a.free = len(a.free), append(a.free, feature)
	}
	a.sizes, a.values = make([]float64, len(a.free)), make([]float64, len(a.free))
	return a, a.grow(a.modelled())
}

func (a *Audit) modelled() int { return len(a.model.Weights) / a.classes }

func (a *Audit) blockSize() int { return a.classes * (1 + len(a.free)*a.moved) }

func (a *Audit) totalsOf(feature int) []float64 {
	return a.totals[(feature+1)*a.blockSize():][:a.blockSize()]
}

func (a *Audit) grow(features int) error {
	size := (features + 1) * a.blockSize()
	if size > mostAudited {
		return fmt.Errorf("%d features, %d classes and %d free features are too many for an audit, which sums (features + 1) × classes² × "+
			"(free + 1) numbers and has room for %d: leave out audit", features, a.classes, len(a.placeOf), mostAudited)
	}
	a.totals = padded(a.totals, size, 0)
	return nil
}

// Add takes more rows, laid out like the earlier ones. They may have sparse features beyond the model's, whose weights are 0.
func (a *Audit) Add(ctx context.Context, rows Rows) error {
	if err := cmp.Or(rows.validate(a.problem.Loss), a.grow(rows.Features)); err != nil || rows.len() == 0 {
		return err
	}
	if a.origin == nil {
		if a.origin = make([]float64, rows.denseWidth()); rows.Dense != nil && !a.problem.NoIntercept {
			copy(a.origin, rows.Dense[0])
		}
	}
	if rows.denseWidth() != len(a.origin) || len(a.origin) > a.modelled() {
		return errors.New("the rows of an audit must all have the model's dense features")
	}
	t := newTerms(1)
	for i := 0; i < rows.len() && ctx.Err() == nil; i++ {
		if y := rows.Target[i]; a.problem.Loss == Softmax && (y < 0 || y >= float64(a.classes) || y != math.Trunc(y)) {
			return fmt.Errorf("row %d has the target %v, but the model's classes are 0 to %d", i, y, a.classes-1)
		}
		a.score(&rows, i)
		a.differentiate(&t, &rows, i)
		a.addRow(&rows, i)
	}
	if !finite(a.loss + a.weight) {
		return errOverflow
	}
	return ctx.Err()
}

// score finds a row's scores, and its values of the free features.
func (a *Audit) score(rows *Rows, i int) {
	if a.scores = append(a.scores[:0], a.model.Intercepts...); len(a.scores) == 0 {
		a.scores = append(a.scores, a.model.Intercept)
	}
	clear(a.values)
	modelled := a.modelled()
	for k, feature := range a.free {
		if feature < 0 {
			a.values[k] = 1
		} else if feature < len(a.origin) {
			a.values[k] = rows.Dense[i][feature] - a.origin[feature]
		}
	}
	for class := 0; class < a.classes && rows.Dense != nil; class++ {
		a.scores[class] += floats.Dot(rows.Dense[i], a.model.Weights[class*modelled:][:len(a.origin)])
	}
	for feature, x := range rows.rowEntries(i) {
		for class := 0; class < a.classes && feature < modelled; class++ {
			a.scores[class] += x * a.model.Weights[class*modelled+feature]
		}
		if k, free := a.placeOf[feature]; free {
			a.values[k] = x
		}
	}
}

// differentiate starts the row's block with its slopes, and finds its rooms: how those follow a step in each moved class.
func (a *Audit) differentiate(t *terms, rows *Rows, i int) {
	weight := rows.weight(i)
	if a.weight += weight; a.problem.Loss != Softmax {
		c := criterion{loss: a.problem.Loss, delta: a.problem.Delta}
		c.evaluate(t, a.scores, rows, i)
		a.loss, a.block, a.rooms = a.loss+t.value[0], append(a.block[:0], t.slope[0]), append(a.rooms[:0], 0)
		if weight > 0 {
			a.rooms[0] = c.room(t.slope[0], weight)
			a.mostRoom = max(a.mostRoom, a.rooms[0]/weight)
		}
		return
	}
	y := int(rows.Target[i])
	loss, wrong := softmax(a.scores, y)
	a.loss, a.block, a.rooms = a.loss+weight*loss, floats.ScaleTo(resized(a.block, a.classes), weight, a.scores), a.rooms[:0]
	for moved, probability := range a.scores[:a.moved] {
		for _, other := range a.block {
			a.rooms = append(a.rooms, -probability*other)
		}
		a.rooms[moved*a.classes+moved] = a.block[moved] * (1 - probability)
	}
	a.block[y] = -weight * wrong
}

func (a *Audit) addRow(rows *Rows, i int) {
	a.slopes += floats.Norm(a.block, 1)
	present := 0
	for k, x := range a.values {
		if a.sizes[k] = max(a.sizes[k], math.Abs(x)); x != 0 {
			present++
		}
		for _, room := range a.rooms {
			a.block = append(a.block, x*room)
		}
	}
	a.mostInARow = max(a.mostInARow, present)
	kernel.AddScaled(a.totalsOf(-1), 1, a.block)
	for feature, origin := range a.origin {
		kernel.AddScaled(a.totalsOf(feature), rows.Dense[i][feature]-origin, a.block)
	}
	for feature, x := range rows.rowEntries(i) {
		kernel.AddScaled(a.totalsOf(feature), x, a.block)
	}
}
