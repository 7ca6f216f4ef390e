package fit

import (
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// learner fits sparse or wide rows in one pass, with work that follows a row's entries.
//
// Its weights come from dual averaging: each feature's gradients are summed, scaled
// by its own curvature, and put to a [fence]. Those weights only have to stay near
// the best ones. The answer comes from the quadratic model of the loss that is summed
// along the way, and the models of separate learners add up.
type learner struct {
	Problem
	criterion
	fence
	cells       []cell    // by feature
	level       cell      // the intercept, as the score of the centre
	sums, units []float64 // to standardize: each feature's Σ weight·x, and its deviation

	// These come from the first rows. Weights count in units of meanWeight.
	centre                                  []float64 // of the dense features
	meanWeight, entries, warmRows, flatLoss float64

	weight, loss  float64 // of the rows so far
	trusted       float64 // their weight in the summed model
	recentLoss    float64
	rate          float64 // the fence's price for each unit of weight
	work, reprice int     // the entries since the rate was found, and the rows at which it is due again
	log           logbook
	tracing       bool

	features   []int32 // scratch, like the rest
	x, w, ones []float64
	terms      terms
	score      [1]float64
	parabolas  []parabola
}

// newLearner takes its centre and its first intercept from some rows, but does not learn them.
func newLearner(j *job, settings Settings) (*learner, error) {
	rows, entries := &j.rows, 0
	for _, row := range rows.Packed {
		entries += len(row.Features)
	}
	l := &learner{Problem: j.Problem, criterion: j.criterion, fence: newFence(&j.Problem), centre: slices.Clone(j.centre[:rows.denseWidth()]),
		meanWeight: rows.totalWeight() / float64(rows.len()), entries: float64(1+rows.denseWidth()) + float64(entries)/float64(rows.len()),
		log: logbook{Began: time.Now()}, tracing: settings.Trace, terms: newTerms(1), warmRows: float64(rows.len())}
	for k, mean := range l.centre { // what rounding leaves of a constant feature would pass for a feature
		if first := rows.Dense[0][k]; math.Abs(first-mean) <= 1e-12*math.Abs(mean) {
			l.centre[k] = first
		}
	}
	l.level.z, l.level.a = j.flat, 1
	var err error
	l.flatLoss, err = j.meanLoss(rows, j.criterion, make([]float64, rows.Features), j.flat)
	l.recentLoss = l.flatLoss
	return l, err
}

// grow makes room for the sparse features that have turned up.
func (l *learner) grow(features int) {
	if features > cap(l.cells) {
		l.cells = append(hugepages.Make[cell](features * 5 / 4)[:0], l.cells...)
	}
	for len(l.cells) < features {
		if l.cells = append(l.cells, cell{}); l.Standardize {
			l.sums, l.units = append(l.sums, 0), append(l.units, 1)
		}
	}
}

// unitCurvature is the curvature of a row's loss that the prior on the weights is measured in.
func (l *learner) unitCurvature() float64 {
	if l.Loss == Huber && l.level.curvature > 0 { // which falls with the size of the errors
		return l.level.curvature / l.trusted
	}
	return l.steepest()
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
	for len(l.features) < width {
		l.features, l.x = append(l.features, int32(len(l.features))), append(l.x, 0)
	}
	floats.SubTo(l.x[:width], rows.Dense[i], l.centre)
	l.features, l.x = append(l.features[:width], row.Features...), append(l.x[:width], row.Values...)
	return l.features, l.x
}

// learn takes one step, on row i.
func (l *learner) learn(rows *Rows, i int) {
	if i+1 < len(rows.Packed) && len(l.cells) > 0 { // waiting for rare features' cells would take half the time
		kernel.Prefetch(&l.cells[0].z, rows.Packed[i+1].Features)
	}
	features, x := l.view(rows, i)
	l.w = slices.Grow(l.w[:0], len(x))
	w, weight := l.w[:len(x)], rows.weight(i)/l.meanWeight
	score, reach := l.predict(w, features, x, weight)
	level := l.level.z / l.level.a
	if !l.NoIntercept {
		if l.level.seen, l.level.squares = l.level.seen+weight, l.level.squares+weight; l.level.squares > l.level.due {
			l.stiffen(&l.level, level)
		}
		score, reach = score+level, reach+1/l.level.a
	}
	l.score[0] = score
	l.evaluate(&l.terms, l.score[:], rows, i)
	loss, slope, curvature := l.terms.value[0]/l.meanWeight, l.terms.slope[0]/l.meanWeight, l.terms.curvature[0]/l.meanWeight
	step := slope / (1 + reach*curvature) // so that no row, however long or heavy, is overshot

	// The first rows meet poor weights, and count for less in the summed model.
	trust := min(1, (l.weight+weight)/l.warmRows)
	slope, curvature = trust*slope, trust*curvature
	l.level.add(level, 1, step, slope, curvature)
	update(l.cells, features, x, w, step, slope, curvature)
	for k := 0; k < len(x) && l.Standardize; k++ {
		l.sums[features[k]] += weight * x[k]
	}
	const memory = 2000 // rows
	l.recentLoss += (loss - weight*l.recentLoss) / (memory + weight)
	l.weight, l.trusted, l.loss, l.work = l.weight+weight, l.trusted+trust*weight, l.loss+loss, l.work+len(x)
	if l.log.Count(1, 1); l.log.Samples >= l.reprice && l.work >= 4*len(l.cells) {
		l.findRate()
	}
}

// predict counts a row's entries, and finds their weights. reach is how far the score moves for each unit of slope.
func (l *learner) predict(w []float64, features []int32, x []float64, weight float64) (score, reach float64) {
	price := l.rate * l.weight
	if count(l.cells, features, x, weight) {
		for _, feature := range features {
			if c := &l.cells[feature]; c.squares > c.due {
				l.stiffen(c, l.least(int(feature), l.parabola(int(feature)), price))
			}
		}
	}
	if plain := l.units == nil && l.lower == nil && l.upper == nil; plain && l.Domain == L1 {
		return predictInBall(w, l.cells, features, x, price, 0)
	} else if plain && l.Domain == L2 {
		return predictInBall(w, l.cells, features, x, 0, price)
	}
	for k, feature := range features {
		p := l.parabola(int(feature))
		if w[k] = l.least(int(feature), p, price); p.a > 0 {
			score, reach = score+w[k]*x[k], reach+x[k]*x[k]/p.a
		}
	}
	return score, reach
}

func (l *learner) parabola(feature int) parabola {
	p := parabola{l.cells[feature].z, l.cells[feature].a, 1}
	if l.units != nil {
		p.unit = l.units[feature]
	}
	return p
}

// stiffen renews a cell's parabola without moving its weight w. It starts from a prior under which a whole row's score
// varies by about as much as the noise, and grows as the root of the summed curvature: at the full rate, weights
// would stop too soon where features are related.
func (l *learner) stiffen(c *cell, w float64) {
	const growth, leastNoise = 1.2, 1.0 / 32
	noise := 1.0
	if 3*l.recentLoss < l.flatLoss {
		noise = max(leastNoise, 3*l.recentLoss/l.flatLoss)
	}
	prior := noise * l.entries * l.unitCurvature() * c.squares / c.seen
	a := math.Sqrt(prior) * math.Sqrt(prior+c.curvature)
	c.z, c.a, c.due = c.z+(a-c.a)*w, a, growth*c.squares
}

// findRate prices the radius anew, each time that the rows have grown by a share.
func (l *learner) findRate() {
	const growth, tolerance = 8, 0.02
	l.work, l.reprice = 0, l.log.Samples+l.log.Samples/growth+16
	if l.tracing {
		l.log.Record(Progress{l.log.Iterations, l.log.Samples, l.loss / l.weight, math.NaN(), l.log.Elapsed()})
	}
	if l.Radius == 0 {
		return
	}
	l.measureUnits()
	l.parabolas = l.parabolas[:0]
	for i := range l.cells {
		l.parabolas = append(l.parabolas, l.parabola(i))
	}
	price, _ := l.price(l.parabolas, l.Radius, l.rate*l.weight, tolerance) // the finish reports a lack of room
	l.rate = price / l.weight
}

// measureUnits gives each feature its standard deviation, if the problem standardizes.
func (l *learner) measureUnits() {
	for i, sum := range l.sums {
		mean := sum / l.weight
		if l.units[i] = math.Sqrt(l.cells[i].squares/l.weight - mean*mean); !(l.units[i] > 1e-7*math.Abs(mean)) {
			l.units[i] = 1
		}
	}
}
