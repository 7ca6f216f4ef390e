package continuous

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/quadform"
)

// Maximize finds a high value of a DR-submodular quadratic: one in which no
// product or square has a positive coefficient. If it is not monotone between 0
// and the upper bounds, the limits must be down-closed.
func Maximize(ctx context.Context, q Quadratic, limits Limits, settings Settings) (*Result, error) {
	settings, err := settings.checkedForAscent()
	if err != nil {
		return nil, err
	}
	set, err := q.over(ctx, limits.region())
	if err == nil {
		err = set.build(ctx)
	}
	if err != nil {
		return nil, err
	}
	_, upper := set.Extent()
	returns, loss := q.form.Returns(upper), q.form.Negated()
	r := newRun(ctx, q.form, loss, -1, set, settings)
	if err := r.admit(returns); err != nil {
		return nil, err
	}
	if err := r.ascend(); err != nil {
		return nil, err
	}
	least, err := r.search(loss)
	if err != nil {
		return nil, err
	}

	result := &r.result
	set.Tidy(result.X)
	result.Value = -r.lossAt(result.X)
	result.Gap = max(0, -least-result.Value)
	// The paper's 1/e is for objectives that are never negative. For the others
	// it stands only if the bound proves it.
	if !result.Monotone && !returns.NonNegative && result.Value < (result.Value+result.Gap)/math.E {
		result.Guarantee = math.NaN()
	}
	return r.conclude(IterationLimit, 0)
}

// admit refuses what the paper's methods cannot take.
func (r *run) admit(returns quadform.Returns) error {
	r.result.Monotone = returns.Falling < 0
	if pair := returns.Growing; pair != nil && (r.Gamma == 0 || r.Gamma > returns.Ratio*(1+1e-9) || !r.result.Monotone) {
		fix := "no product or square may have a positive one"
		if r.result.Monotone && returns.Ratio > 0 {
			fix = fmt.Sprintf("it is only weakly so, and needs a gamma of at most %.10g", returns.Ratio)
		}
		return fmt.Errorf("the quadratic is not DR-submodular, since the product of %s and %s has the coefficient %v: %s",
			r.set.name(int(pair.I)), r.set.name(int(pair.J)), pair.Coefficient, fix)
	}
	if r.result.Monotone {
		return nil
	}
	if r.Gamma != 0 && r.Gamma != 1 {
		return errors.New("gamma does nothing for an objective that is not monotone: leave it out")
	}
	return r.needDownClosed(fmt.Sprintf("the objective is not monotone (raising %s can lower it), so it cannot be maximised",
		r.set.name(returns.Falling)))
}
