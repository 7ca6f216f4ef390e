package call

import (
	"strconv"

	"github.com/duckwolfe/duckwolfe/solver"
)

// The arguments that many functions have. Each may describe them anew with about.
var (
	iterations = Count("T", 1, 100_000_000, "iterations; NULL follows the size of the problem")
	batch      = Count("batch", 1, 10_000_000, "")
	sample     = Count("sample", 1, 1_000_000_000, "keep only this many users, drawn as the rows stream past").at(Scan)
	tolerance  = positive("tol", "")
	radius     = positive("radius", "")
	step       = number("step", "[c, offset, power]: the step size; NULL is [2, 8, 1]").list()
	perColumn  = columnName(PerOption, "solve each group of this column on its own, and add a first column per").
			local("run one job for each group, or use duckwolfe batch")
	seed = Text("seed", "fixes the sample and the answer").or("0").at(Scan).check(checkSeed)

	paperRho      = rho("[4, 8, 2/3]")
	descentSteps  = iterations.about("Frank-Wolfe iterations; NULL follows the size of the problem")
	rowWeights    = columnName("weight_col", "the column with each row's weight")
	fitGroups     = perColumn.about("fit each group of this column on its own, and add a first column per")
	modelGroups   = perColumn.about("the column that picks each row's group, for a model fitted with per_col")
	descentMethod = choice("method", "auto", "sfw", "minibatch_fw", "growing_fw", "fw")
)

// PerOption groups the rows of a source.
const PerOption = "per_col"

func rho(fallback string) Argument {
	return number("rho", "[c, offset, power]: the newest gradient weighs c/(t+offset)^power; NULL is "+fallback).list()
}

// parseSeed takes any 64-bit integer, signed or not.
func parseSeed(text string) (uint64, error) {
	if signed, err := strconv.ParseInt(text, 10, 64); err == nil {
		return uint64(signed), nil
	}
	return strconv.ParseUint(text, 10, 64)
}

func checkSeed(name, text string) error {
	if _, err := parseSeed(text); err == nil {
		return nil
	}
	return Count(name, -1<<53, 1<<53, "").accept(text)
}

func (o *Options) Seed() uint64 {
	if seed, err := parseSeed(o.Text("seed")); err == nil {
		return seed
	}
	return uint64(o.Int("seed"))
}

// Schedule reads [c, offset, power], and is zero when that is not given.
func (o *Options) Schedule(name string) (schedule solver.Schedule) {
	if terms := o.Numbers(name); len(terms) == 3 {
		schedule = solver.Schedule{Scale: terms[0], Offset: terms[1], Power: terms[2]}
		if err := schedule.Validate(); err != nil {
			o.Failf("%s: %w", name, err)
		}
	} else if o.Given(name) {
		o.Failf("%s must be a list [c, offset, power], which means c/(t+offset)^power", name)
	}
	return schedule
}

// method reads the method, and refuses rho for one that does not average.
func (o *Options) method() string {
	method := o.Text("method")
	switch method {
	case "greedy":
		o.Refuse("does nothing with method := 'greedy', which is exact", "rho")
	case "fw", "minibatch_fw", "growing_fw", "sga", "batch_greedy":
		o.Refuse("does nothing with method := '"+method+"', which does not average", "rho")
	}
	return method
}
