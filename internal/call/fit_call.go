package call

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/duckwolfe/duckwolfe/internal/ingest/training"
	"github.com/duckwolfe/duckwolfe/solver"
	"github.com/duckwolfe/duckwolfe/solver/fit"
)

// FitCall is the options of sfw_solve or sfw_path that do not concern the scan.
type FitCall struct {
	Problem  fit.Problem
	Settings fit.Settings
	Path     fit.PathSettings
	// Idle has a notice for each option that cannot act.
	Idle []string

	constraints ConstraintTable
	free        []string
}

var ErrNoTarget = errors.New("target must be the name of the column to predict, not NULL")

// Positive is nil unless the call names a positive class.
func (o *Options) Positive() *string {
	if !o.Given("positive") {
		return nil
	}
	if !fit.Loss(o.Text("loss")).Classifies() {
		o.Refuse("is only for the losses of two classes, logistic and squared_hinge", "positive")
	}
	return new(o.Text("positive"))
}

// parseProblem reads what sfw_solve and sfw_path share.
func parseProblem(o *Options) *FitCall {
	c := &FitCall{
		Problem: fit.Problem{
			Loss: fit.Loss(o.Text("loss")), Delta: o.Number("delta"), Domain: fit.Domain(o.Text("domain")),
			Lower: o.side("lower"), Upper: o.side("upper"), NoIntercept: !o.Flag("intercept"), Standardize: o.Flag("standardize"),
		},
		constraints: o.Constraints(), free: o.Texts("free"),
	}
	if o.Positive(); !o.Given("target") {
		o.Failf("%w", ErrNoTarget)
	}
	if c.Problem.Loss != fit.Huber {
		o.Refuse("is only for loss := 'huber'", "delta")
	}
	if c.constraints != nil { // they may close a box, but have no numbers until the features are known
		c.Problem.Constraints = make([]solver.Constraint, len(c.constraints))
	}
	return c
}

func ParsePathCall(o *Options) (*FitCall, error) {
	c := parseProblem(o)
	c.Path = fit.PathSettings{Radii: o.Numbers("radii"), Folds: o.Int("folds"), Tolerance: o.Number("tol"), Seed: o.Seed()}
	if o.Given("radii") && c.Path.Radii == nil {
		o.Failf("radii is an empty list: name a radius, or leave it out")
	}
	if o.Given("folds") && c.Path.Folds == 0 {
		c.Path.Folds = -1
		c.idle(o, "fold_col", "with folds := 0, which holds nothing out")
	}
	c.idleSides(o, slices.Max(append(c.Path.Radii, 0)))
	return c, c.Path.Validate(c.Problem)
}

// idle notes that an option cannot act, if it is given.
func (c *FitCall) idle(o *Options, name, why string) {
	if o.Given(name) {
		c.Idle = append(c.Idle, name+" does nothing "+why)
	}
}

// idleSides finds a lower or upper that cuts nothing from a ball or simplex. A radius of 0 is not known yet.
func (c *FitCall) idleSides(o *Options, radius float64) {
	p, least := &c.Problem, -radius
	if p.Domain == fit.Simplex {
		radius, least = cmp.Or(radius, 1), 0
	}
	if p.Domain == fit.Box || radius == 0 {
		return
	}
	// The solver has more to say of a negative lower on a simplex.
	if len(p.Lower) > 0 && slices.Max(p.Lower) <= least && (least < 0 || slices.Min(p.Lower) == 0) {
		c.idle(o, "lower", fmt.Sprintf("here, since no weight in the domain is below %v", least))
	}
	if len(p.Upper) > 0 && slices.Min(p.Upper) >= radius {
		c.idle(o, "upper", fmt.Sprintf("here, since no weight in the domain is above %v", radius))
	}
}

func ParseFitCall(o *Options) (*FitCall, error) {
	c := parseProblem(o)
	c.Problem.Radius = o.Number("radius")
	c.Settings = fit.Settings{
		Method: fit.Method(o.method()), Iterations: o.Int("T"), Batch: o.Int("batch"), Rho: o.Schedule("rho"),
		Step: o.Schedule("step"), Tolerance: o.Number("tol"), Seed: o.Seed(), Trace: o.Detailed(),
	}
	if c.Settings.Method == fit.FW {
		o.Refuse("does nothing with method := 'fw', which reads every row", "batch")
	}
	if c.Problem.Radius > 0 || c.Problem.Domain == fit.Box || c.Problem.Domain == fit.Simplex {
		c.idle(o, "fold_col", "but keep its column from the features, since no radius is to be chosen")
		if c.Settings.Method == fit.FW && c.Settings.Seed != 0 && !o.Given("sample") {
			c.idle(o, "seed", "with method := 'fw' and a radius, since nothing is drawn")
		}
	}
	c.idleSides(o, c.Problem.Radius)
	if o.Audits() && o.Flag("encode") {
		o.Failf("encode cannot be audited, since a sample decides its features: encode the columns in SQL, or leave out audit")
	}
	if !o.Flag("stream") {
		return c, c.Problem.Validate()
	}
	if o.Given("fold_col") {
		o.Failf("fold_col needs the rows held: use sample := n instead of stream := true")
	}
	o.Refuse("does nothing with stream := true, which takes one step for each batch of rows", "T")
	o.Refuse("does nothing with stream := true, which does not go on until its gap is small", "tol")
	o.Refuse("does nothing with stream := true, which reads every row", "sample")
	if p := &c.Problem; o.Flag("encode") && (p.Domain != fit.L1 && p.Domain != fit.L2 || p.Lower != nil || p.Upper != nil || p.Constraints != nil) {
		o.Failf("with encode, a stream learns its features as it goes, so it needs the domain l1 or l2, without lower, upper or constraints")
	}
	asked := c.Problem
	asked.Free = make([]int, len(c.free)) // they have no numbers until the features are known
	_, err := fit.NewStream(asked, c.Settings)
	return c, err
}

// ProblemFor ties the constraints, and the names of the free features, to the features.
func (c *FitCall) ProblemFor(features []string) (p fit.Problem, err error) {
	p = c.Problem
	p.Names = features
	if p.Constraints, err = c.constraints.Resolve(features, "a feature"); err != nil {
		return p, err
	}
	for _, name := range c.free {
		known := len(p.Free)
		if exact := slices.Index(features, name); exact >= 0 && strings.HasSuffix(name, "]") { // keys may differ in case alone
			p.Free = append(p.Free, exact)
			continue
		}
		for place, feature := range features {
			if training.IsOf(feature, name) {
				p.Free = append(p.Free, place)
			}
		}
		if len(p.Free) == known && (name != training.Intercept || p.NoIntercept) && err == nil {
			err = fmt.Errorf("free names %q, which %w: choose from names such as %q", name, training.ErrUnknownFree, features[:min(8, len(features))])
		}
	}
	return p, err
}
