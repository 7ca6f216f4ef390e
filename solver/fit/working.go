package fit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// pull is how fast the total loss falls as a variable of u rises.
func (j *job) pull(p *point, variable int) float64 {
	pull := -p.sums.Gradient[variable]
	if j.layout == nil {
		pull += j.centre[variable] * p.sums.Slope
	}
	return pull / j.deviation(variable)
}

// fewVariables are not worth choosing among.
const fewVariables = 128

// hasSparseDomain says that most variables may well be 0, and that a step can leave them out.
func (j *job) hasSparseDomain() bool { return j.Cut == nil && (j.Domain == L1 || j.Domain == Simplex) }

// workingSet is the variables that the next step may change, in increasing order. In a sparse domain these
// are the ones in use and the steepest of the rest, unless the last set still has all that would gain.
func (j *job) workingSet(p *point, last []int) []int {
	if j.features <= fewVariables || !j.hasSparseDomain() || j.screened {
		if last != nil {
			return last
		}
		return allOf(j.features)
	}
	var working []int
	price := math.Inf(1) // the least pull among the variables in use
	for variable, value := range p.u {
		if value != 0 {
			working, price = append(working, variable), min(price, j.pull(p, variable)*math.Copysign(1, value))
		}
	}
	if working == nil {
		price = 0
	}
	pulls, gaining := j.pulls(p), 0
	enough := last != nil && !slices.ContainsFunc(working, func(variable int) bool { return !listed(last, variable) })
	for variable, pull := range pulls {
		if pull > price && p.u[variable] == 0 {
			gaining, enough = gaining+1, enough && listed(last, variable)
		}
	}
	if enough {
		return last
	}
	var unused []candidate
	const hopeless = 0.3 // so far below the price, a variable will not be needed soon
	for variable, pull := range pulls {
		if pull >= price-hopeless*math.Abs(price) && p.u[variable] == 0 {
			unused = append(unused, candidate{variable, pull})
		}
	}
	for _, c := range steepest(unused, max(fewVariables/2, min(len(working), gaining+len(working)/spareShare))) {
		working = append(working, c.variable)
	}
	slices.Sort(working)
	return working
}

type candidate struct {
	variable int
	pull     float64
}

// steepest gives at most count of the candidates, which it reorders.
func steepest(all []candidate, count int) []candidate {
	// Only the first few of thousands are wanted, so those under the mean go before the sort.
	for len(all) > 2*count {
		mean, above := 0.0, 0
		for _, c := range all {
			mean += c.pull / float64(len(all))
		}
		for i, c := range all {
			if c.pull > mean {
				all[above], all[i] = c, all[above]
				above++
			}
		}
		if above < count || above == len(all) {
			break
		}
		all = all[:above]
	}
	slices.SortFunc(all, func(a, b candidate) int { return cmp.Or(cmp.Compare(b.pull, a.pull), a.variable-b.variable) })
	return all[:min(len(all), count)]
}

// pulls are those of all the variables, in the direction that the domain allows. They last until the next gap.
func (j *job) pulls(p *point) []float64 {
	pulls := floats.ScaleTo(resized(j.scratch, j.features), -1, p.sums.Gradient)
	if j.layout == nil {
		kernel.AddScaled(pulls, p.sums.Slope, j.centre)
	}
	if j.divide(pulls); j.Domain == L1 {
		for variable, pull := range pulls {
			pulls[variable] = math.Abs(pull)
		}
	}
	return pulls
}

func listed(sorted []int, x int) bool {
	_, found := slices.BinarySearch(sorted, x)
	return found
}

// spareShare is the share, inverted, by which a working set exceeds what is needed, so that it lasts a few steps.
const spareShare = 2

func allOf(n int) []int {
	all := make([]int, n)
	for i := range all {
		all[i] = i
	}
	return all
}
