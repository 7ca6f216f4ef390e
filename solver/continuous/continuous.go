// Package continuous chooses real amounts within linear limits, and proves how
// near the optimum they are. [Minimize] is what sfw_quadratic runs, [Maximize]
// scg_quadratic and [Allocate] scg_allocate. Variables are numbered from 0.
package continuous

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/internal/baseline"
)

// Method names an algorithm.
type Method = solver.Method

// The methods. The zero value means Auto.
const (
	Auto = solver.MethodAuto // the paper's solver, then polish; a convex problem takes its steps only if the settings speak of them
	FW   = solver.MethodFW

	// For Minimize.
	SFW         = solver.MethodSFW
	MinibatchFW = solver.MethodMinibatchFW
	GrowingFW   = solver.MethodGrowingFW

	// For Maximize and Allocate.
	SCG   = solver.MethodSCG
	NMSCG = solver.MethodNMSCG
	SGA   = solver.MethodSGA
)

// Settings control a solve. The zero value is a good choice.
type Settings struct {
	// Method is Auto if empty.
	Method Method
	// Iterations and Batch, the samples in each, follow the problem's size if 0.
	Iterations, Batch int
	// Rho and Step are as in [solver.Settings], but for [Minimize] with scenarios
	// a zero Rho means (t+1)^(−2/3). Step is for [Minimize].
	Rho, Step solver.Schedule
	// Tolerance is the gap, as a share of the value's size, at which a solve has
	// converged. Zero means 1e-8 for [Minimize] and 1e-6 otherwise.
	Tolerance float64
	// Gamma is the weak-DR ratio behind Result.Guarantee. Zero means 1. Below 1
	// it lets [Maximize] take a monotone quadratic that has at least this ratio.
	Gamma float64
	// Seed fixes the answer, whatever the number of cores.
	Seed uint64
	// Trace asks for Result.Trace, which takes extra work.
	Trace bool
}

func (s Settings) checked(tolerance float64, methods ...Method) (Settings, error) {
	s.Method, s.Tolerance = cmp.Or(s.Method, Auto), cmp.Or(s.Tolerance, tolerance)
	switch {
	case !slices.Contains(methods, s.Method):
		return s, fmt.Errorf("unknown method %q: choose one of %v", s.Method, methods)
	case s.Iterations < 0 || s.Batch < 0 || !(s.Tolerance > 0):
		return s, errors.New("the iterations, the batch and the tolerance cannot be negative")
	case !(s.Gamma >= 0 && s.Gamma <= 1):
		return s, fmt.Errorf("gamma must be above 0 and at most 1, got %v", s.Gamma)
	}
	s.Rho = baseline.Rho(s.Method, s.Rho)
	return s, nil
}

// Result is a feasible point with its proof. A number that is not known is NaN.
type Result struct {
	X []float64
	// Value is the objective at X. The optimum is no further from it than Gap.
	Value, Gap float64
	// Guarantee is the share of the maximum that the method is known to reach,
	// in expectation and as the iterations grow.
	Guarantee float64
	// Monotone says that the maximised objective never falls as a variable rises.
	Monotone bool
	Status   Status
	// Iterations counts the method's steps and the rounds of its polish.
	Iterations int
	Trace      []TracePoint
}

// Status says how a solve ended.
type Status = solver.Status

// The statuses.
const (
	Converged      = solver.Converged
	IterationLimit = solver.IterationLimit
	Stalled        = solver.Stalled
	Unproved       = solver.Unproved // the quadratic is too large to be proved convex
)

// TracePoint is the state of a solve after some iterations.
type TracePoint struct {
	Iteration int
	// Samples counts the scenarios or users read for gradients. An exact gradient reads all.
	Samples int
	Value   float64
	// Elapsed leaves out the time spent on the trace itself.
	Elapsed time.Duration
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
