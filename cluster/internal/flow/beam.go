package flow

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/register"
)

// Namespace is that of the job's counters.
const Namespace = "duckwolfe"

// Count adds to one of the running step's counters.
func Count(ctx context.Context, name string, n int64) { beam.NewCounter(Namespace, name).Inc(ctx, n) }

// A Planner makes a job's steps from its description, on the machine that
// submits it and again on each worker.
type Planner func(ctx context.Context, description []byte) ([]Step, error)

var planner Planner

// Register sets the program's planner. Call it from init, so that workers have it too.
func Register(p Planner) { planner = p }

func init() {
	beam.RegisterType(reflect.TypeFor[frame]())
	register.Function1x2(begin)
	register.DoFn4x1[context.Context, int, func(*frame) bool, func(int, frame), error](new(stepFn))
	register.DoFn5x1[context.Context, int, func(*frame) bool, func(*int, *frame) bool, func(int, frame), error](new(sideStepFn))
	register.Emitter2[int, frame]()
	register.Iter1[frame]()
	register.Iter2[int, frame]()
}

// Pipeline builds the pipeline of a job.
func Pipeline(ctx context.Context, description []byte) (*beam.Pipeline, error) {
	steps, err := planner(ctx, description)
	if err != nil {
		return nil, err
	}
	pipeline, root := beam.NewPipelineWithRoot()
	sent := map[string]beam.PCollection{"": beam.ParDo(root, begin, beam.Impulse(root))}
	for _, step := range steps {
		scope, fn := root.Scope(step.Name), stepFn{Description: description, Name: step.Name}
		grouped := beam.GroupByKey(scope, sent[step.From])
		if step.Side == "" {
			sent[step.Name] = beam.ParDo(scope, &fn, grouped)
		} else {
			sent[step.Name] = beam.ParDo(scope, &sideStepFn{fn}, grouped, beam.SideInput{Input: sent[step.Side]})
		}
	}
	return pipeline, nil
}

func begin([]byte) (int, frame) { return 0, frame{Last: true, Data: []byte{}} }

type stepFn struct {
	Description []byte
	Name        string
	step        Step
}

func (f *stepFn) ProcessElement(ctx context.Context, key int, next func(*frame) bool, emit func(int, frame)) error {
	return f.run(ctx, &Call{Key: key, Messages: receive(next)}, emit)
}

type sideStepFn struct{ Step stepFn }

func (f *sideStepFn) ProcessElement(ctx context.Context, key int, next func(*frame) bool, side func(*int, *frame) bool, emit func(int, frame)) error {
	shared := receive(func(f *frame) bool { return side(new(int), f) })
	return f.Step.run(ctx, &Call{Key: key, Messages: receive(next), Side: slices.Concat(shared...)}, emit)
}

func receive(next func(*frame) bool) [][]byte {
	var frames []frame
	for f := new(frame); next(f); f = new(frame) {
		frames = append(frames, *f)
	}
	return assemble(frames)
}

func (f *stepFn) run(ctx context.Context, call *Call, emit func(int, frame)) error {
	if f.step.Do == nil {
		steps, err := planner(ctx, f.Description)
		if err != nil {
			return marked(err)
		}
		f.step = steps[slices.IndexFunc(steps, func(s Step) bool { return s.Name == f.Name })]
	}
	var sent int64
	call.emit = func(key int, part frame) {
		sent += int64(len(part.Data))
		emit(key, part)
	}
	if err := f.step.Do(ctx, call); err != nil {
		return marked(err)
	}
	Count(ctx, f.Name+"_bytes_sent", sent)
	return nil
}

const mark = "duckwolfe failed: "

// marked lets Cause find an error in the text that a runner wraps it in.
func marked(err error) error { return fmt.Errorf("%s%q", mark, err.Error()) }

// Cause is the error of the step that failed a job, or else the runner's whole error.
func Cause(err error) string {
	_, rest, _ := strings.Cut(err.Error(), mark)
	if quoted, quoteErr := strconv.QuotedPrefix(rest); quoteErr == nil {
		text, _ := strconv.Unquote(quoted)
		return text
	}
	return err.Error()
}

// Counters totals the job's counters by name.
func Counters(result beam.PipelineResult) map[string]int64 {
	totals := map[string]int64{}
	for _, counter := range result.Metrics().AllMetrics().Counters() {
		if counter.Key.Namespace == Namespace {
			totals[counter.Key.Name] += counter.Result()
		}
	}
	return totals
}
