package fit

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

// extremes holds the few rows of a stream that lie farthest out. A uniform sample misses them,
// yet one huge value can outweigh all the other rows.
type extremes struct {
	buffer
	distances []float64
	// probe scores a row by the sum of its features, each over its usual size and with a random sign.
	probe  []float64
	offset float64
}

const extremeRows = 32

// newExtremes takes the usual sizes from the first rows, and looks among them too.
func newExtremes(ctx context.Context, first *Rows, seed uint64) (*extremes, error) {
	usual := first.every(first.len() / pilotRows)
	centre, err := (&sweeper{ctx: ctx}).means(&usual)
	if err != nil {
		return nil, err
	}
	sizes, counts := make([]float64, first.Features), make([]float64, first.Features)
	for _, row := range usual.Dense {
		for j, x := range row {
			sizes[j], counts[j] = sizes[j]+math.Abs(x-centre[j]), counts[j]+1
		}
	}
	for _, row := range usual.Packed {
		for k, j := range row.Features {
			sizes[j], counts[j] = sizes[j]+math.Abs(row.value(k)), counts[j]+1
		}
	}
	e, rng := &extremes{buffer: buffer{capacity: extremeRows}, probe: sizes}, rand.New(rand.NewPCG(seed, 0xfa2))
	for j, size := range sizes {
		const rounding = 1e-9
		if e.probe[j] = float64(1 - 2*rng.IntN(2)); size > rounding*counts[j]*math.Abs(centre[j]) {
			e.probe[j] *= counts[j] / size
		}
	}
	e.offset = -floats.Dot(e.probe[:first.denseWidth()], centre[:first.denseWidth()])
	e.watch(first)
	return e, nil
}

func (e *extremes) watch(rows *Rows) {
	if rows.Dense == nil && !slices.ContainsFunc(rows.Packed, func(row SparseRow) bool { return row.Values != nil }) {
		return
	}
	e.probe = padded(e.probe, rows.Features, 1)
	var room [block]float64
	for from := 0; from < rows.len(); from += block {
		scores, floor := room[:min(block, rows.len()-from)], 0.0
		if rows.predict(scores, from, e.probe, e.offset); e.len() >= extremeRows {
			floor = floats.Min(e.distances)
		}
		for i, score := range scores {
			if distance := math.Abs(score); distance > floor {
				e.offer(rows, from+i, distance)
			}
		}
	}
}

func (e *extremes) offer(rows *Rows, i int, distance float64) {
	if e.len() < extremeRows {
		e.distances = append(e.distances, distance)
		e.put(e.len(), rows, i)
	} else if nearest := floats.MinIdx(e.distances); distance > e.distances[nearest] {
		e.distances[nearest] = distance
		e.put(nearest, rows, i)
	}
}

func (e *extremes) merge(other *extremes) {
	for i, distance := range other.distances {
		e.offer(&other.Rows, i, distance)
	}
}

// weighed is the rows with their weights multiplied by a factor.
func (r Rows) weighed(factor float64) Rows {
	weights := make([]float64, r.len())
	for i := range weights {
		weights[i] = factor * r.weight(i)
	}
	r.Weight = weights
	return r
}

// heedExtremes keeps a model unless the extreme rows show that it suits only the others. Under auto it then gives
// a fit to the buffer and those rows, each of which stands for itself alone.
func (s *Stream) heedExtremes(ctx context.Context, model Result, held Rows) (Result, error) {
	if s.extremes == nil || s.extremes.len() == 0 {
		return model, nil
	}
	far, both := s.extremes.weighed(float64(held.len())/float64(s.buffer.seen)), held.weighed(1).clipped()
	far.Features = held.Features
	both = both.joined(far)
	farLoss, err := s.lossOf(ctx, model, &far)
	if err != nil {
		return model, err
	}
	const notableShare, clearlyLess = 0.05, 0.5
	hurt := farLoss*far.totalWeight() > notableShare*model.Objective*held.totalWeight()
	misscaled, err := s.misscaled(ctx, model, both)
	if err != nil || !hurt && !misscaled {
		return model, err
	}
	refit, err := Solve(quiet(ctx), both.withClasses(s.classes), s.problem, Settings{Seed: s.settings.Seed, Tolerance: s.settings.Tolerance})
	if err != nil {
		return model, err
	}
	if loss, err := s.lossOf(ctx, refit, &far); err != nil || !misscaled && loss >= clearlyLess*farLoss {
		return model, err
	}
	if s.settings.Method != Auto {
		monitor.Noticef(ctx, "a few rows have huge values, so on all the rows the stream's model may be worse than a constant: "+
			"cap or remove them, or use method := 'auto'")
		return model, nil
	}
	monitor.Noticef(ctx, "a few rows have values so huge that they decide the fit, so it was made on them and a sample of %d rows: "+
		"if they are errors, cap or remove them", held.len())
	return refit, nil
}

// misscaled reports whether standardize gave the model's weights much more room than the deviations of some rows would.
func (s *Stream) misscaled(ctx context.Context, model Result, rows Rows) (bool, error) {
	if model.Deviations == nil {
		return false, nil
	}
	_, deviations, err := (&job{sweeper: sweeper{ctx: ctx}, rows: rows}).spread()
	if err != nil {
		return false, err
	}
	var believed, found float64
	for place, w := range model.Weights {
		believed += math.Abs(w) * model.Deviations[place%rows.Features]
		found += math.Abs(w) * deviations[place%rows.Features]
	}
	const muchMore = 1.5
	return found > muchMore*believed, nil
}
