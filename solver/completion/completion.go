// Package completion fills in a matrix from some of its entries. It minimises
// half the sum of squared errors over the matrices of bounded nuclear norm, or
// over the positive semidefinite ones of bounded trace, as in the paper.
package completion

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Problem is a matrix to complete.
type Problem struct {
	// Entries are the observations, with users for rows and items for columns.
	// Their order does not matter, and each repeat of a cell counts.
	Entries *ratings.Table
	// PSD asks for a symmetric, positive semidefinite matrix.
	PSD bool
	// Radius bounds the nuclear norm. Zero has it chosen on held-out entries.
	Radius float64
	// Center says whether the bounded matrix is fitted to what is left after a
	// bias for each row and column. Nil means no if Radius is given or PSD is
	// set, and otherwise whichever predicts held-out entries better.
	Center *bool
	// Standardize fits each column in units of its own standard deviation. Center
	// then takes out only the columns' means, and does so unless it is false. The
	// radius and the errors are in those units, but the model predicts the values.
	// Nil means no if Radius is given or PSD is set, and is otherwise chosen from the
	// columns' spreads and the held-out entries. A centered column that is constant
	// but for a few entries gets no factors, and Gap is over matrices that are 0 there.
	Standardize *bool
}

// Method names an algorithm.
type Method = solver.Method

// The methods. The zero value means Auto.
const (
	Auto        = solver.MethodAuto // SFW, then a finish that runs until the gap meets the tolerance
	SFW         = solver.MethodSFW
	MinibatchFW = solver.MethodMinibatchFW
	GrowingFW   = solver.MethodGrowingFW
	FW          = solver.MethodFW
)

// Settings control a solve. The zero value gives the best answer.
type Settings struct {
	Method Method
	// Iterations is the paper's T, and Batch the entries drawn for each. Zero
	// has them follow the problem's size. Auto takes no such steps if it chooses
	// the radius, since that search ends nearer to the optimum than they would.
	Iterations, Batch int
	// Rho and Step are as in [solver.Settings].
	Rho, Step solver.Schedule
	// Tolerance is the gap that counts as converged, as a share of the
	// objective. Zero means 1e-4.
	Tolerance float64
	Seed      uint64
}

// Status says how a solve ended.
type Status = solver.Status

// The statuses.
const (
	Converged             = solver.Converged
	IterationLimit        = solver.IterationLimit
	Stalled               = solver.Stalled
	Unproved              = solver.Unproved // the gap's estimate is within the tolerance, but the matrix is too large for the proof
	RankLimit      Status = "rank_limit"    // the optimum needs more factors than Auto keeps
)

// Result is the answer, and how it was reached.
type Result struct {
	Model *Model
	// Objective is half the sum of the model's squared errors on the entries.
	Objective float64
	// Gap is proved: no matrix within Radius, with the same biases, has an
	// objective below Objective − Gap. It is NaN where the proof would be too large.
	Gap    float64
	Status Status
	// Radius, Centered and Standardized are as given or chosen.
	Radius                 float64
	Centered, Standardized bool
	// HeldOutRMSE is the error that chose the radius, or NaN.
	HeldOutRMSE float64
	// Trace ends at the answer.
	Trace []Point
}

// Point is the state of a solve after an iteration.
type Point struct {
	Iteration int
	// Samples counts the entries read for gradients so far.
	Samples   int64
	Objective float64
	// Error is the paper's normalised error: the sum of squared errors over the
	// sum of squared values.
	Error   float64
	Seconds float64
}

const (
	defaultTolerance = 1e-4
	// mostIDs bounds rows plus columns, and mostValues that times the rank.
	mostIDs    = 4 << 20
	mostValues = 1 << 26
	// largestValue keeps sums of squares finite.
	largestValue = 1e100
)

func (p Problem) validate() error {
	t := p.Entries
	switch {
	case t == nil || t.Rows() == 0 || t.Rows() > math.MaxInt32:
		return fmt.Errorf("there must be from 1 to %d entries", math.MaxInt32)
	case t.Weights != nil:
		return errors.New("the entries cannot have weights")
	case t.Users > mostIDs || t.Items > mostIDs || !p.PSD && t.Users+t.Items > mostIDs:
		return fmt.Errorf("%d rows and %d columns are more than the limit of %d together: filter or sample them",
			t.Users, t.Items, mostIDs)
	case p.PSD && t.Users != t.Items:
		return fmt.Errorf("a psd matrix must be square, got %d rows and %d columns", t.Users, t.Items)
	case p.PSD && p.Center != nil && *p.Center:
		return errors.New("biases would keep the matrix from being positive semidefinite: leave out center or psd")
	case p.PSD && p.Standardize != nil && *p.Standardize:
		return errors.New("scaling the columns would keep the matrix from being symmetric: leave out standardize or psd")
	case !(p.Radius >= 0) || math.IsInf(p.Radius, 0):
		return fmt.Errorf("radius must be a finite number above 0, got %v", p.Radius)
	}
	for _, block := range t.Blocks {
		for k, row := range block.User {
			if column := block.Item[k]; row < 0 || int(row) >= t.Users || column < 0 || int(column) >= t.Items {
				return fmt.Errorf("the entry (%d, %d) is outside the %d × %d matrix", row, column, t.Users, t.Items)
			}
			if value := block.At(k); !(math.Abs(value) <= largestValue) {
				return fmt.Errorf("a value is %v, but must be a number within ±%v", value, largestValue)
			}
		}
	}
	return nil
}

func (s Settings) withDefaults(entries int) (Settings, error) {
	if s.Iterations < 0 || s.Batch < 0 || !(s.Tolerance >= 0) {
		return s, errors.New("the iterations, batch and tolerance must not be negative")
	}
	iterations, batch := 1000, max(100, entries/10)
	switch s.Method {
	case "", Auto:
		s.Method, iterations = Auto, 10
	case GrowingFW:
		batch = 1
	case SFW, MinibatchFW, FW:
	default:
		return s, fmt.Errorf("unknown method %q", s.Method)
	}
	s.Iterations, s.Batch = cmp.Or(s.Iterations, iterations), cmp.Or(s.Batch, batch)
	s.Tolerance = cmp.Or(s.Tolerance, defaultTolerance)
	return s, nil
}
