package fit

import (
	"cmp"
	"errors"
	"maps"
	"slices"
)

const (
	usualFolds = 5
	// ownFolds is how many values of Rows.Fold each get a fold to themselves.
	ownFolds = 10
	// manyGroups of rows are so many that one fold judges a radius well enough.
	manyGroups = 10_000
)

// dealing says which rows are held out together.
type dealing struct {
	// bins has each row's bin. The rows in the bin numbered count are never held out.
	bins  []int32
	count int
	// single says that the bins are held out all at once, and differ only to give a standard error.
	single bool
}

// deal puts the rows into folds. If none are asked for, their number suits the rows.
func (j *job) deal(asked int) (d dealing, err error) {
	keys, err := j.groupKeys()
	if err != nil {
		return d, err
	}
	groups, ranks := j.rows.len(), ranksOf(keys)
	if ranks != nil {
		groups = len(ranks)
	}
	if groups == 1 && j.rows.Fold != nil {
		return d, errors.New("every row has the same fold, so none can be held out: give the rows at least two folds")
	}
	d = dealing{bins: make([]int32, j.rows.len()), count: min(cmp.Or(asked, usualFolds), groups)}
	if asked == 0 && j.rows.Fold != nil && groups <= ownFolds {
		d.count = groups
	}
	among := uint64(d.count)
	if d.single = asked == 0 && groups > manyGroups && !j.condenses(); d.single {
		among *= usualFolds
	}
	for i, number := range keys {
		if ranks != nil {
			number = uint64(ranks[number])
		}
		d.bins[i] = int32(min(number%among, uint64(d.count)))
	}
	if groups == 1 {
		d.bins[0] = int32(d.count)
	}
	if j.loss.Classifies() || j.loss == Softmax {
		d.spareLoneClasses(j.rows.Target)
	}
	return d, nil
}

// ranksOf numbers the distinct keys in order, so that folds are even. It is nil if there are many.
func ranksOf(keys []uint64) map[uint64]int {
	ranks := make(map[uint64]int, min(len(keys), manyGroups))
	for _, key := range keys {
		if ranks[key] = 0; len(ranks) > manyGroups {
			return nil
		}
	}
	sorted := slices.AppendSeq(make([]uint64, 0, len(ranks)), maps.Keys(ranks))
	slices.Sort(sorted)
	for rank, key := range sorted {
		ranks[key] = rank
	}
	return ranks
}

// spareLoneClasses never holds out a class that lies in one fold, since no fit without it could predict it.
func (d dealing) spareLoneClasses(targets []float64) {
	never, only := int32(d.count), make([]int32, int(slices.Max(targets))+2)
	const unseen, several = 0, -1
	for i, y := range targets {
		fold, seen := d.bins[i]+1, &only[int(y)+1]
		if d.single {
			fold = 1
		}
		if d.bins[i] == never || *seen != unseen && *seen != fold {
			fold = several
		}
		*seen = fold
	}
	for i, y := range targets {
		if only[int(y)+1] != several {
			d.bins[i] = never
		}
	}
}

// ring lists the rows by bin and then, if need be, once more, so that the rows outside
// any bin lie together too. It gives where each bin starts, and after them the second lap.
func (d dealing) ring() (order, starts []int) {
	starts = make([]int, d.count+2)
	for _, bin := range d.bins {
		starts[bin+1]++
	}
	for bin := range d.count + 1 {
		starts[bin+1] += starts[bin]
	}
	again := starts[d.count-1]
	if d.single {
		again = 0
	}
	next, order := slices.Clone(starts), make([]int, len(d.bins), len(d.bins)+again)
	for i, bin := range d.bins {
		order[next[bin]] = i
		next[bin]++
	}
	return append(order, order[:again]...), starts
}
