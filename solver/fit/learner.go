package fit

import (
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/hugepages"
)

// learner fits rows in one pass, with work that follows a row's entries.
//
// Its weights come from dual averaging: each feature's gradients are summed, scaled
// by its own curvature, and put to a [fence]. Those weights only have to stay near
// the best ones. The answer comes from the quadratic model of the loss that is summed
// along the way, and the models of separate learners add up.
type learner struct {
	Problem
	criterion
	fence
	tracks      []*track  // one, or under softmax one for each class
	sums, units []float64 // each feature's Σ weight·x, to standardize, and its unit; nil for all 1
	// witnesses are a uniform sample of the rows that it has learnt, and trusts their shares in the summed model.
	witnesses buffer
	trusts    []float64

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
	scratch
}

// track is what is known of the weights behind one score.
type track struct {
	cells  []cell    // by feature
	level  cell      // the intercept, as the score of the centre
	slopes []float64 // of each witness's loss, when it was learnt

	// Of the row in hand. reach is how far its score moves for each unit of slope.
	w                         []float64
	intercept                 float64
	score, reach, slope, bend float64
}

// mostWarmRows is how long a learner may take to be trusted in full.
const mostWarmRows = 1 << 15

// newLearner takes its centre and its first intercepts from some rows, but does not learn them.
func newLearner(j *job, classes int, settings Settings) (l *learner, err error) {
	rows, entries := &j.rows, 0
	for _, row := range rows.Packed {
		entries += len(row.Features)
	}
	l = &learner{Problem: j.Problem, criterion: j.criterion, fence: newFence(&j.Problem), centre: slices.Clone(j.centre[:rows.denseWidth()]),
		meanWeight: rows.totalWeight() / float64(rows.len()), entries: float64(1+rows.denseWidth()) + float64(entries)/float64(rows.len()),
		log: logbook{Began: time.Now()}, tracing: settings.Trace, scratch: newScratch(), warmRows: float64(min(rows.len(), mostWarmRows))}
	for k, mean := range l.centre { // what rounding leaves of a constant feature would pass for a feature
		if first := rows.Dense[0][k]; math.Abs(first-mean) <= 1e-12*math.Abs(mean) {
			l.centre[k] = first
		}
	}
	pilot := rows.every(rows.len() / (4 * pilotRows))
	levels, flatLoss, err := l.constant(j.ctx, &pilot, classes)
	if l.flatLoss = flatLoss; l.Loss != Softmax {
		levels = []float64{j.flat} // which is finite even for one class
	}
	for _, level := range levels {
		l.tracks = append(l.tracks, &track{level: cell{Z: level, A: 1}})
	}
	l.recentLoss = l.flatLoss
	return l, err
}

func (l *learner) features() int { return len(l.tracks[0].cells) }

// mostCells keeps the cells, and the witnesses' scores, of many classes within 2 GB.
const mostCells = 1 << 25

// grow makes room for the classes and the sparse features that have turned up.
func (l *learner) grow(classes, features int) error {
	classes, features = max(classes, len(l.tracks)), max(features, l.features())
	if classes > 1 && classes*max(features, l.witnesses.capacity) > mostCells {
		return fmt.Errorf("%d classes are too many for a stream with %d features and a buffer of %d rows: "+
			"merge the rare classes, use fewer features, or shuffle the source if its classes come in order", classes, features, l.witnesses.capacity)
	}
	for len(l.tracks) < classes {
		l.tracks = append(l.tracks, l.newTrack())
	}
	for _, t := range l.tracks {
		if features > cap(t.cells) {
			t.cells = append(hugepages.Make[cell](features * 5 / 4)[:0], t.cells...)
		}
		t.cells, t.slopes = t.cells[:features], padded(t.slopes, l.witnesses.len(), 0)
	}
	if l.Standardize {
		l.sums = padded(l.sums, features, 0)
	}
	if l.Standardize || len(l.Free) > 0 {
		l.units = padded(l.units, features, 1)
	}
	for _, feature := range l.Free {
		l.units[feature] = 0
	}
	return nil
}

// newTrack is for a class that the rows so far have lacked.
func (l *learner) newTrack() *track {
	t := &track{level: cell{Z: -math.Log1p(l.weight), A: 1}, slopes: make([]float64, l.witnesses.len())}
	t.cells = make([]cell, l.features())
	for i, c := range l.tracks[0].cells {
		t.cells[i] = cell{Seen: c.Seen, Squares: c.Squares}
	}
	return t
}

// padded is x, made at least n long.
func padded(x []float64, n int, fill float64) []float64 {
	for len(x) < n {
		x = append(x, fill)
	}
	return x
}

// merge takes over what another learner has summed.
func (l *learner) merge(other *learner) error {
	for _, grow := range []func(int, int) error{l.grow, other.grow} {
		if err := grow(max(len(l.tracks), len(other.tracks)), max(l.features(), other.features())); err != nil {
			return err
		}
	}
	other.recentre(l.centre)
	ours, traded := l.witnesses.merge(&other.witnesses)
	scale := other.meanWeight / l.meanWeight
	for class, t := range l.tracks {
		theirs := other.tracks[class]
		for i := range t.cells {
			mergeCell(&t.cells[i], &theirs.cells[i], scale)
		}
		mergeCell(&t.level, &theirs.level, scale)
		trade(t.slopes, theirs.slopes, ours, traded)
	}
	trade(l.trusts, other.trusts, ours, traded)
	floats.AddScaled(l.sums, scale, other.sums)
	l.weight, l.trusted, l.loss = l.weight+scale*other.weight, l.trusted+scale*other.trusted, l.loss+scale*other.loss
	l.log.Count(other.log.Iterations, other.log.Samples)
	l.findRate()
	return nil
}

// mirror negates the targets so far, and with them every weight and slope.
func (l *learner) mirror() {
	floats.Scale(-1, l.witnesses.Target)
	for _, t := range l.tracks {
		floats.Scale(-1, t.slopes)
		mirrorCell(&t.level)
		for i := range t.cells {
			mirrorCell(&t.cells[i])
		}
	}
}

// recentre measures the dense features from another centre.
func (l *learner) recentre(centre []float64) {
	for i := range centre {
		shift, squares := l.centre[i]-centre[i], 0.0
		if squares = shift * shift * l.weight; l.Standardize {
			squares += 2 * shift * l.sums[i]
			l.sums[i] += shift * l.weight
		}
		for _, t := range l.tracks {
			c, level := &t.cells[i], &t.level
			w := meanOf(c)
			level.Z, level.Moment = level.Z-level.A*w*shift, level.Moment-level.Curvature*w*shift
			c.Slope, c.Curvature = c.Slope+shift*level.Slope, c.Curvature+shift*shift*level.Curvature
			c.Moment, c.Squares = w*c.Curvature, c.Squares+squares
		}
	}
	l.centre = centre
}

// findRate prices the radius anew, each time that the rows have grown by a share.
func (l *learner) findRate() {
	const growth, tolerance = 5, 0.02
	l.work, l.reprice = 0, l.log.Samples+l.log.Samples/growth+16
	if l.tracing {
		l.log.Record(Progress{l.log.Iterations, l.log.Samples, l.loss / l.weight, math.NaN(), l.log.Elapsed()})
	}
	if l.Radius == 0 {
		return
	}
	l.measureUnits()
	l.parabolas = slices.Grow(l.parabolas[:0], len(l.tracks)*(cap(l.tracks[0].cells)+1))
	for _, t := range l.tracks {
		for i := range t.cells {
			l.parabolas = append(l.parabolas, parabola{t.cells[i].Z, t.cells[i].A, l.unit(i)})
		}
		l.parabolas = append(l.parabolas, parabola{}) // in the level's place
	}
	price, _ := l.price(l.parabolas, l.Radius, l.rate*l.weight, tolerance) // the finish reports a lack of room
	l.rate = price / l.weight
}

func (l *learner) unit(feature int) float64 {
	if l.units == nil {
		return 1
	}
	return l.units[feature]
}

// deviation is a feature's standard deviation, or 1 if that is 0. The problem must standardize.
func (l *learner) deviation(feature int) float64 {
	mean := l.sums[feature] / l.weight
	if deviation := math.Sqrt(l.tracks[0].cells[feature].Squares/l.weight - mean*mean); deviation > 1e-7*math.Abs(mean) {
		return deviation
	}
	return 1
}

func (l *learner) measureUnits() {
	for i := range l.sums {
		if l.units[i] != 0 {
			l.units[i] = l.deviation(i)
		}
	}
}
