package tabular

// index is what a sample shows of an unnamed column of integers, which may be the index that pandas and R save.
type index struct {
	seen      map[int64]bool // in this file, until one comes twice
	last      int64
	resumed   bool // rows were passed over since last
	irregular bool // does not count in runs from 0, as in joined tables
	repeats   bool
}

func (x *index) startFile() { x.seen, x.last, x.resumed = map[int64]bool{}, 0, false }

func (x *index) add(value int64) {
	counts := value == x.last+1 || x.resumed || len(x.seen) == 0 && value == 0
	x.irregular = x.irregular || !counts && (value != 0 || x.last == 0)
	x.repeats = x.repeats || x.seen[value]
	x.last, x.resumed, x.seen[value] = value, false, true
}

// IsIndex reports whether the column has no name, and integers that tell the rows apart.
func (c *Column) IsIndex() bool {
	x := c.profile.index
	return x != nil && c.Type == Integer && c.declared == "" && !(x.repeats && x.irregular)
}
