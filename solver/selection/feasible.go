package selection

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/duckwolfe/duckwolfe/solver/internal/branch"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/exact"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/polish"
)

// feasibilityWork, about a second, is the usual effort to find any set within the limits.
const feasibilityWork = 1_000_000_000

// toAnySet is a search that ends at the first set. With Tol or TimeLimit it goes on as long as the proof would.
func (r *run) toAnySet() branch.Settings {
	settings := r.asked()
	if settings.Keep, settings.Slack = 1, math.Inf(1); settings.Work > 0 {
		settings.Work = max(settings.Work, feasibilityWork)
	}
	return settings
}

const searchLonger = "or search for longer with tol or time_limit"

// findWitness finds a set that meets the constraints, or says which limits are in conflict.
func (r *run) findWitness() error {
	result, err := exact.Feasible(r.ctx, r.limits, r.toAnySet())
	switch {
	case err != nil:
		return err
	case len(result.Best) > 0:
		r.limits.Witness = result.Best[0].Solution
		return nil
	case !result.Complete:
		return errors.New("found no set that meets the limits, but could not decide whether there is one: loosen the constraints, " + searchLonger)
	}
	conflict := r.problem.conflict(r.ctx)
	if len(conflict) == 1 {
		return fmt.Errorf("no set of the items meets %s: loosen it, or add items", conflict[0])
	}
	return fmt.Errorf("no set meets these limits together: %s: loosen one of them", joinSome(conflict))
}

func joinSome(names []string) string {
	const most = 12
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, ", ")
}

// limit is one of a problem's limits, which can be imposed on its own.
type limit struct {
	name   string
	impose func(l *Limits)
}

func (p Problem) eachLimit() (each []limit) {
	all := p.Limits
	add := func(impose func(l *Limits), format string, args ...any) {
		each = append(each, limit{fmt.Sprintf(format, args...), impose})
	}
	for _, c := range all.Constraints {
		add(func(l *Limits) { l.Constraints = append(l.Constraints, c) }, "constraint %q", c.Name)
	}
	if all.K > 0 {
		add(func(l *Limits) { l.K = all.K }, "k = %d", all.K)
	}
	for _, quota := range slices.Concat(all.Quotas, all.Overlapping) {
		add(func(l *Limits) { l.Overlapping = append(l.Overlapping, quota) }, "the quota of %d for %s", quota.Most, quota.Name)
	}
	if all.Cost != nil {
		add(func(l *Limits) { l.Cost, l.Budget = all.Cost, all.Budget }, "the budget of %v", all.Budget)
	}
	for _, item := range all.Include {
		add(func(l *Limits) { l.Include = append(l.Include, item) }, "include of item %s", p.Name(item))
	}
	if len(all.Exclude) > 0 {
		add(func(l *Limits) { l.Exclude = all.Exclude }, "the items that exclude or items rules out")
	}
	return each
}

// conflict names some limits that no set meets together. It leaves out runs of them, shorter and shorter,
// wherever the rest are still proved to conflict, so if the work lasts none of those named is spare.
func (p Problem) conflict(ctx context.Context) (names []string) {
	kept, work := p.eachLimit(), feasibilityWork
	conflicts := func(some []limit) bool {
		var l Limits
		for _, limit := range some {
			limit.impose(&l)
		}
		checked, err := l.checked(p.Function.f.Traits().Items, strconv.Itoa)
		if err != nil || checked.Rows == nil {
			return false
		}
		result, err := exact.Feasible(ctx, checked, branch.Settings{Work: work/8 + 1})
		work -= result.Work + 100*(len(checked.Free)+len(checked.Rows.Index))
		return err == nil && result.Complete && len(result.Best) == 0
	}
	for length := len(kept); length > 1; {
		length = (length + 1) / 2
		for end := len(kept); end > 0 && work > 0 && ctx.Err() == nil; end -= length {
			if rest := slices.Concat(kept[:max(0, end-length)], kept[end:]); conflicts(rest) {
				kept = rest
			}
		}
	}
	for _, limit := range kept {
		names = append(names, limit.name)
	}
	return names
}

// checkReach refuses a user whom a Strict function cannot reach with all the candidates.
func (r *run) checkReach() error {
	if !r.traits.Strict {
		return nil
	}
	if user := objective.Unreached(r.f, r.problem.candidates()); user >= 0 {
		return fmt.Errorf("user %s has no distance to any candidate, and so is out of reach: "+
			"add a row for them, or pass cap, the most that a user counts for", r.problem.UserName(user))
	}
	return nil
}

// reachEveryone replaces an answer that leaves a user of a Strict function out of reach. That is a set cover.
func (r *run) reachEveryone(answer polish.Answer) (polish.Answer, error) {
	if !r.traits.Strict || answer.Value >= r.traits.Worst || r.ctx.Err() != nil {
		return answer, r.ctx.Err()
	}
	reach, err := objective.Reach(r.ctx, r.f)
	if err != nil {
		return answer, err
	}
	goal := &polish.Goal{Target: reach.Traits().Ceiling, Cost: slices.Repeat([]float64{1}, r.traits.Items)}
	result, err := r.searchCovers(exact.Problem{F: reach, Limits: r.limits, Goal: goal}, answer.Items, r.toAnySet())
	if err != nil {
		return answer, err
	}
	if len(result.Best) > 0 {
		s := polish.NewSearch(r.ctx, r.f, r.limits)
		if s.Repair(result.Best[0].Solution); r.settings.Method == Auto {
			s.Descend(s.Work() + r.effort())
		}
		return s.Answer(), nil
	}
	var names []string
	for _, limit := range r.problem.eachLimit() {
		names = append(names, limit.name)
	}
	const fix = "loosen the limits, or pass cap, the most that a user counts for"
	user := r.problem.UserName(objective.Unreached(r.f, slices.Concat(r.limits.Forced, answer.Items)))
	if result.Complete {
		return answer, fmt.Errorf("no set within the limits (%s) reaches every user; the best leaves user %s out of reach: %s", joinSome(names), user, fix)
	}
	return answer, fmt.Errorf("the best set found leaves user %s out of reach, and could not decide whether any reaches every user: %s, %s",
		user, fix, searchLonger)
}

// candidates lists the items that are not excluded.
func (p Problem) candidates() (items []int) {
	excluded := make([]bool, p.Function.f.Traits().Items)
	for _, item := range p.Limits.Exclude {
		excluded[item] = true
	}
	for item, out := range excluded {
		if !out {
			items = append(items, item)
		}
	}
	return items
}
