package completion

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// Columns in different units have no error in common, so two fits are compared
// column by column, on their misses at the held-out cells.

const (
	// clearRatio of two mean squared errors is a tenth in their roots.
	clearRatio = 1.2
	// widestRatio keeps a column that one fit gets exactly from outvoting the rest.
	widestRatio = 16
	// luckOfOneCell is about two standard deviations of the logarithm of one cell's error ratio.
	luckOfOneCell = 3
)

// duel is the squared errors of two fits in one column.
type duel struct {
	cells, ours, theirs float64
	variance            float64 // of ours − theirs, if neither is better
}

func (s *searcher) duels(ours, theirs []float64) []duel {
	duels, at := make([]duel, s.N), 0
	for _, f := range s.folds {
		for _, cell := range f.held {
			d, a, b := &duels[s.Column[cell]], ours[at]*ours[at], theirs[at]*theirs[at]
			d.cells, d.ours, d.theirs, d.variance = d.cells+1, d.ours+a, d.theirs+b, d.variance+(a-b)*(a-b)
			at++
		}
	}
	return duels[s.Split:]
}

// columnsLost counts the columns in which ours is worse by more than chance would make any one of them.
func columnsLost(duels []duel) (lost int) {
	deviations := math.Sqrt(2*math.Log(float64(len(duels)))) + 1
	for _, d := range duels {
		if d.ours > clearRatio*d.theirs && d.ours-d.theirs > deviations*math.Sqrt(d.variance) {
			lost++
		}
	}
	return lost
}

// harm sums, over the held-out cells, how far their column's error is clearly above theirs, as a logarithm.
func harm(duels []duel) (sum float64) {
	for _, d := range duels {
		if d.ours > clearRatio*d.theirs {
			sum += d.cells * math.Log(min(d.ours/d.theirs, widestRatio)/clearRatio)
		}
	}
	return sum
}

// errorRatio is the geometric mean, over the held-out cells, of their column's ratio of our squared error to theirs.
func errorRatio(duels []duel) float64 {
	var sum, cells float64
	for _, d := range duels {
		if cells += d.cells; d.ours != d.theirs {
			sum += d.cells * math.Log(min(max(d.ours/d.theirs, 1.0/widestRatio), widestRatio))
		}
	}
	return math.Exp(sum / cells)
}

// surelyWorse says whether our squared errors, in each column's standard deviations,
// exceed theirs by more than the standard error of the difference.
func (s *searcher) surelyWorse(ours, theirs []float64) bool {
	excess := make([]float64, 0, len(ours))
	for _, f := range s.folds {
		for _, cell := range f.held {
			at, j := len(excess), int(s.Column[cell])
			a, b := s.own.divide(ours[at], j), s.own.divide(theirs[at], j)
			excess = append(excess, s.count[cell]*(a*a-b*b))
		}
	}
	mean, deviation := stat.MeanStdDev(excess, nil)
	return mean > stat.StdErr(deviation, float64(len(excess)))
}

// missesOfMeans are those of filling in each column with its mean.
func (s *searcher) missesOfMeans() (misses []float64) {
	for _, f := range s.folds {
		u, _ := s.measure(f.weight)
		for _, cell := range f.held {
			misses = append(misses, u.shift[s.Column[cell]]-s.mean[cell])
		}
	}
	return misses
}
