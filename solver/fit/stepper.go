package fit

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver"
)

// stepper takes SFW's steps on rows as they come. For a finish it also sums the
// loss's quadratic model around a pilot fit, which is exact for the squared loss.
type stepper struct {
	*estimator
	state solver.State
	u     []float64
	pilot Result
	batch int
	step  solver.Schedule

	pending  Rows
	values   []float64   // behind the pending dense rows, each followed by its working response
	extended [][]float64 // those rows with the response
	entries  sparsePage

	summing bool
	summed  moments
}

// mostSummed limits the features of a quadratic model, whose work for each row is their square.
const mostSummed = 256

// newStepper takes its radius, its scales and any pilot fit from the first rows.
func newStepper(ctx context.Context, first Rows, problem Problem, settings Settings) (*stepper, error) {
	j, err := newJob(ctx, first, problem, Settings{Seed: settings.Seed}.withDefaults())
	if err != nil {
		return nil, err
	}
	s := &stepper{estimator: j.estimator(), batch: cmp.Or(settings.Batch, max(256, first.Features/64))}
	if len(problem.Free) > 0 { // it only sums
		s.pilot, err = Solve(ctx, first, problem, j.settings)
		s.summing = true
	} else if settings.Method == Auto {
		s.pilot, err = j.solve()
		s.u, s.level = j.standardized(s.pilot.Weights), s.pilot.Intercept
		for i, w := range s.pilot.Weights {
			s.level += w * j.centre[i]
		}
		s.summing = first.Packed == nil && first.Features <= mostSummed
	} else if err = j.prepare(); err == nil {
		s.u = j.start()
	}
	if s.step = settings.Step; err == nil && s.step == (solver.Schedule{}) && len(problem.Free) == 0 {
		s.step, err = s.firstSteps(settings.Method)
	}
	j.rows, j.model, j.settings, j.criterion, j.log = Rows{}, nil, settings, problem.criterion(), &logbook{Began: j.log.Began}
	return s, err
}

// firstSteps is the paper's schedule, begun late enough for a stream, which has few steps in which to undo one that
// overshoots. The first is an eighth of the best step from the start towards its vertex on the first rows.
func (s *stepper) firstSteps(method Method) (solver.Schedule, error) {
	const paperOffset, pilotOffset, longest = 8, 1000, 1e15
	n, u := s.rows.len(), s.start()
	l := line{sweeper: &s.sweeper, criterion: s.criterion, rows: &s.rows, scores: make([]float64, n), changes: make([]float64, n)}
	var sums Sums
	w, vertex := s.weights(u), make([]float64, len(u))
	err := s.sum(&sums, &s.rows, s.criterion, w, s.flat-floats.Dot(s.centre, w), l.scores)
	if err == nil {
		floats.AddScaled(sums.Gradient, -sums.Slope, s.centre)
		floats.Scale(-1, sums.Gradient)
		err = s.Oracle().Maximize(vertex, s.divide(sums.Gradient))
	}
	if err != nil {
		return solver.Schedule{}, err
	}
	move := s.divide(floats.SubTo(vertex, vertex, u))
	s.rows.predict(l.changes, 0, move, -floats.Dot(s.centre, move))
	best, err := l.minimum(0, 1, 1e-3)
	offset := float64(paperOffset)
	if best > 0 {
		offset = min(16/best-paperOffset, longest)
	}
	if method == Auto { // as if so many steps had already led to the pilot
		offset += pilotOffset
	}
	return solver.Schedule{Scale: 2, Offset: offset, Power: 1}, err
}

// grow makes room for sparse features that have turned up since the first rows.
func (s *stepper) grow(features int) {
	extend := func(x []float64, fill float64) []float64 {
		return append(x, slices.Repeat([]float64{fill}, max(0, features-len(x)))...)
	}
	s.u, s.centre = extend(s.u, 0), extend(s.centre, 0)
	if s.deviations != nil {
		s.deviations = extend(s.deviations, 1)
	}
	s.features, s.pending.Features = len(s.u), len(s.u)
}

func (s *stepper) add(rows *Rows) error {
	width, chunk := rows.denseWidth(), s.batch*max(1, stretchRows/s.batch)
	for i := range rows.len() {
		if rows.Dense != nil {
			if len(s.values) < (s.pending.len()+1)*(width+1) {
				// Earlier rows keep their old memory until the next flush.
				s.values = make([]float64, min(2*s.pending.len()+block, chunk)*(width+1))
			}
			row := s.values[s.pending.len()*(width+1):][:width+1]
			copy(row, rows.Dense[i])
			s.pending.Dense, s.extended = append(s.pending.Dense, row[:width]), append(s.extended, row)
		}
		if rows.Packed != nil {
			s.pending.Packed = append(s.pending.Packed, s.entries.copied(rows.Packed[i]))
		}
		if rows.Weight != nil {
			s.pending.Weight = append(s.pending.Weight, rows.Weight[i])
		}
		if s.pending.Target = append(s.pending.Target, rows.Target[i]); s.pending.len() == chunk {
			if err := s.flush(rows.Features); err != nil {
				return err
			}
		}
	}
	return nil
}

// flush steps on the pending rows and forgets them.
func (s *stepper) flush(features int) error {
	s.grow(features)
	n := s.pending.len()
	if n == 0 {
		return nil
	}
	s.meanWeight += (s.pending.totalWeight()/float64(n) - s.meanWeight) * float64(n) / float64(s.log.Samples+n)
	var err error
	f, steps := &inOrder{stepper: s}, (n+s.batch-1)/s.batch
	if s.summing && s.settings.leaveTheSteps() { // the finish would not use them
		s.log.Count(steps, n)
	} else {
		err = s.state.SFW(s.ctx, f, s.Oracle(), s.u, solver.Settings{Iterations: steps, Rho: s.settings.Rho, Step: s.step})
	}
	if err == nil && s.summing {
		f.loss, err = s.sumModel()
	}
	if trace := s.log.Points; s.settings.Trace && (trace == nil || 4*s.log.Samples > 5*trace[len(trace)-1].Samples) {
		s.log.Record(Progress{s.log.Iterations, s.log.Samples, f.loss / s.pending.totalWeight(), math.NaN(), s.log.Elapsed()})
	}
	s.pending, s.extended = s.pending.slice(0, 0), s.extended[:0]
	return err
}

// inOrder is the loss, known through one batch of the pending rows after another.
type inOrder struct {
	*stepper
	from int
	loss float64
}

// AddGradient implements solver.Objective.
func (r *inOrder) AddGradient(d []float64, weight float64, u []float64, _ *rand.Rand) error {
	batch := r.pending.slice(r.from, min(r.from+r.batch, r.pending.len()))
	r.from += r.batch
	r.log.Count(1, batch.len())
	err := r.addGradient(d, weight, u, &batch)
	r.loss += r.sums.Loss
	return err
}

// sumModel adds the pending rows to the quadratic model. That is least squares
// with the curvatures as weights, on the scores that Newton's step asks for.
func (s *stepper) sumModel() (pilotLoss float64, err error) {
	c := s.criterion
	c.caution /= 1000
	n, width := s.pending.len(), s.features
	h, t := make([]float64, n), newTerms(n)
	for from := 0; from < n; from += block {
		scores := h[from:min(from+block, n)]
		s.pending.predict(scores, from, s.pilot.Weights, s.pilot.Intercept)
		c.evaluate(&t, scores, &s.pending, from)
		pilotLoss += floats.Sum(t.value)
		for i, curvature := range t.curvature {
			s.extended[from+i][width], scores[i] = scores[i]-t.slope[i]/curvature, curvature
		}
	}
	wider := job{sweeper: sweeper{ctx: s.ctx}, space: s.space, centre: append(s.centre[:width:width], s.flat)}
	rows := Rows{Features: width + 1, Dense: s.extended, Target: s.pending.Target}
	found, err := wider.moments(&rows, h, allOf(width+1))
	if err == nil {
		s.summed.add(found)
	}
	return pilotLoss, err
}
