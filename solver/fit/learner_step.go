package fit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// scratch is the memory that a learner uses again for each row.
type scratch struct {
	listed          []int32
	x, ones, scores []float64
	lanes           Rows // only targets
	terms           terms
	parabolas       []parabola
}

// lanes is the rows that the kernels take at once. Filling them with one row is quicker than the plain form, which branches.
const lanes = 4

func newScratch() scratch {
	return scratch{scores: make([]float64, lanes), lanes: Rows{Target: slices.Repeat([]float64{1}, lanes)}, terms: newTerms(lanes)}
}

// view gives row i as entries, with the dense ones measured from the centre.
func (l *learner) view(rows *Rows, i int) (features []int32, x []float64) {
	var row SparseRow
	if rows.Packed != nil {
		row = rows.Packed[i]
	}
	if row.Values == nil {
		for len(l.ones) < len(row.Features) {
			l.ones = append(l.ones, 1)
		}
		row.Values = l.ones[:len(row.Features)]
	}
	width := len(l.centre)
	if width == 0 {
		return row.Features, row.Values
	}
	for len(l.listed) < width {
		l.listed, l.x = append(l.listed, int32(len(l.listed))), append(l.x, 0)
	}
	floats.SubTo(l.x[:width], rows.Dense[i], l.centre)
	l.listed, l.x = append(l.listed[:width], row.Features...), append(l.x[:width], row.Values...)
	return l.listed, l.x
}

// begin learns some rows, and takes them over as its first witnesses. Where the noise is little, the errors of poor
// weights would drown it in the summed model, so it goes over the rows again while they teach it more.
func (l *learner) begin(first buffer, classes int) error {
	l.witnesses, l.trusts = first, make([]float64, first.len())
	if err := l.grow(classes, first.Features); err != nil {
		return err
	}
	const mostRounds, slowing = 24, 0.95
	for round, last := 1, math.Inf(1); ; round++ {
		before := l.loss
		for i := range first.len() {
			l.note(i, l.learn(&l.witnesses.Rows, i))
		}
		if l.recentLoss >= littleNoise*l.flatLoss || l.loss-before >= slowing*last || round == mostRounds {
			return nil
		}
		l.forgetSums()
		last = l.loss - before
	}
}

// littleNoise is the share of a constant's loss below which a model leaves little.
const littleNoise = 1.0 / 8

func (l *learner) forgetSums() {
	l.trusted = 0
	for _, t := range l.tracks {
		forgetSums(&t.level)
		for i := range t.cells {
			forgetSums(&t.cells[i])
		}
	}
}

// add learns row i, and may keep it as a witness.
func (l *learner) add(rows *Rows, i int) {
	trust := l.learn(rows, i)
	if slot := l.witnesses.draw(); slot >= 0 {
		l.witnesses.put(slot, rows, i)
		l.note(slot, trust)
	}
}

func (l *learner) note(witness int, trust float64) {
	l.trusts[witness] = trust
	for _, t := range l.tracks {
		t.slopes[witness] = t.slope
	}
}

// learn takes one step, on row i. The first rows meet poor weights, and count in the summed model only for a share, their trust.
func (l *learner) learn(rows *Rows, i int) (trust float64) {
	const ahead = 2 // rows; waiting for rare features' cells would take half the time
	features, x := l.view(rows, i)
	weight := rows.weight(i) / l.meanWeight
	for _, t := range l.tracks {
		l.predict(t, features, x, weight)
	}
	loss := weight * l.differentiate(rows.Target[i])
	trust = min(1, (l.weight+weight)/l.warmRows)
	for _, t := range l.tracks {
		slope, curvature := weight*t.slope, weight*t.bend
		step := slope / (1 + t.reach*curvature)             // so that no row, however long or heavy, is overshot
		if i+ahead < len(rows.Packed) && len(t.cells) > 0 { // while the processor still waits for the slope
			kernel.Prefetch(&t.cells[0].Z, rows.Packed[i+ahead].Features)
		}
		lesson := kernel.Lesson{Weight: weight, Step: step, Slope: trust * slope, Curvature: trust * curvature}
		t.level.Add(1, t.intercept, lesson)
		kernel.AddToCells(t.cells, features, x, t.w, lesson)
	}
	for k := 0; k < len(x) && l.Standardize; k++ {
		l.sums[features[k]] += weight * x[k]
	}
	const memory, leastWork = 2000, 8 // in rows, and in entries for each feature
	l.recentLoss += (loss - weight*l.recentLoss) / (min(memory, l.warmRows/16) + weight)
	l.weight, l.trusted, l.loss, l.work = l.weight+weight, l.trusted+trust*weight, l.loss+loss, l.work+len(x)
	if l.log.Count(1, 1); l.log.Samples >= l.reprice && l.work >= leastWork*l.features() {
		l.findRate()
	}
	return trust
}

// predict finds the weights of a row's entries, and its score.
func (l *learner) predict(t *track, features []int32, x []float64, weight float64) {
	t.w = resized(t.w, len(x))
	if l.score(t, features, x, weight) {
		for k, feature := range features {
			if c := &t.cells[feature]; c.IsDue(x[k], weight) {
				l.stiffen(c, t.w[k], x[k], weight)
			}
		}
		l.score(t, features, x, weight)
	}
	if !l.NoIntercept {
		if t.intercept = t.level.Z / t.level.A; t.level.IsDue(1, weight) {
			l.stiffen(&t.level, t.intercept, 1, weight)
		}
		t.score, t.reach = t.score+t.intercept, t.reach+1/t.level.A
	}
}

// score leaves out the intercept, and reports whether any of the row's cells is due.
func (l *learner) score(t *track, features []int32, x []float64, weight float64) (due bool) {
	price := l.rate * l.weight
	switch plain := l.units == nil && l.lower == nil && l.upper == nil; {
	case plain && l.Domain == L1:
		t.score, t.reach, due = kernel.ScoreCells(t.w, t.cells, features, x, weight, price, 0)
	case plain && l.Domain == L2:
		t.score, t.reach, due = kernel.ScoreCells(t.w, t.cells, features, x, weight, 0, price)
	default:
		_, t.reach, due = kernel.ScoreCells(t.w, t.cells, features, x, weight, 0, 0)
		for k, feature := range features {
			c := &t.cells[feature]
			t.w[k] = l.least(int(feature), parabola{c.Z, c.A, l.unit(int(feature))}, price)
		}
		t.score = floats.Dot(t.w, x)
	}
	return due
}

// stiffen renews a cell's parabola for a row with the value x. It starts from a prior under which a whole row's score
// varies by about as much as the noise, and grows as the root of the summed curvature: at the full rate, weights
// would stop too soon where features are related. The weight w stays, unless x shows that it was learnt on too small a scale.
func (l *learner) stiffen(c *cell, w, x, weight float64) {
	const growth, leastNoise, longestWait = 0.3, 1.0 / 32, 16
	noise := 1.0
	if 3*l.recentLoss < l.flatLoss {
		noise = max(leastNoise, 3*l.recentLoss/l.flatLoss)
	}
	squares := c.Squares + weight*x*x
	priorSquares := noise * l.entries * squares / (c.Seen + weight)
	prior := priorSquares * l.unitCurvature()
	a := math.Sqrt(prior) * math.Sqrt(prior+c.Curvature)
	kept := 1.0
	if c.Squares > 0 {
		const usualRise = 2
		kept = min(1, usualRise*(c.Squares/squares)*(c.Seen+weight)/c.Seen)
	}
	c.Z, c.A, c.Due = c.Z+(kept*a-c.A)*w, a, squares+growth*(squares+min(priorSquares, longestWait*squares))
}

// unitCurvature is the curvature of a row's loss that the prior on the weights is measured in.
func (l *learner) unitCurvature() float64 {
	if level := &l.tracks[0].level; l.Loss == Huber && level.Curvature > 0 { // which falls with the size of the errors
		return level.Curvature / l.trusted
	}
	return l.steepest()
}

// differentiate gives the loss of the row in hand, and sets its slopes and bends. None is times the row's weight.
func (l *learner) differentiate(target float64) (loss float64) {
	if l.Loss != Softmax {
		t := l.tracks[0]
		l.scores[0], l.lanes.Target[0] = t.score, target
		l.evaluate(&l.terms, l.scores, &l.lanes, 0)
		t.slope, t.bend = l.terms.slope[0], l.terms.curvature[0]
		return l.terms.value[0]
	}
	l.scores = l.scores[:0]
	for _, t := range l.tracks {
		l.scores = append(l.scores, t.score)
	}
	loss, wrong := softmax(l.scores, int(target))
	const leastBend = 1e-8 // relative to the slope, as for the logistic loss
	for class, t := range l.tracks {
		if t.slope = l.scores[class]; class == int(target) {
			t.slope = -wrong
		}
		size := math.Abs(t.slope)
		t.bend, t.reach = size*(1-size+leastBend), 2*t.reach // the other classes' scores move too
	}
	return loss
}
