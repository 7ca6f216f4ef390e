package limits

import "slices"

// tally follows the sum of each row as items come and go.
type tally struct {
	limits *Limits
	// sums are compensated, so that they do not drift however long a search is.
	sums, errors []float64
	broken       int
}

func (l *Limits) newTally() *tally {
	t := &tally{limits: l, sums: make([]float64, l.Rows.Len()), errors: make([]float64, l.Rows.Len())}
	for row := range t.sums {
		if t.miss(int32(row), 0) != 0 {
			t.broken++
		}
	}
	return t
}

// miss is how far a row would be above its most, or if negative below its least, after a change.
func (t *tally) miss(row int32, change float64) float64 {
	sum, rows := t.sums[row]+change+t.errors[row], t.limits.Rows
	if sum > rows.Most[row] {
		return sum - rows.Most[row]
	} else if sum < rows.Least[row] {
		return sum - rows.Least[row]
	}
	return 0
}

func (t *tally) add(item int, sign float64) {
	rows, coefficients := t.limits.columns.Line(item)
	for i, row := range rows {
		if t.miss(row, 0) != 0 {
			t.broken--
		}
		old, change := t.sums[row], sign*coefficients[i]
		sum := old + change
		taken := sum - old
		t.sums[row], t.errors[row] = sum, t.errors[row]+(old-(sum-taken))+(change-taken)
		if t.miss(row, 0) != 0 {
			t.broken++
		}
	}
}

// judge says whether adding an item takes no row further out, and how many it mends.
func (t *tally) judge(item int) (harmless bool, mended int) {
	rows, coefficients := t.limits.columns.Line(item)
	for i, row := range rows {
		if after := t.miss(row, coefficients[i]); after*coefficients[i] > 0 {
			return false, 0
		} else if after == 0 && t.miss(row, 0) != 0 {
			mended++
		}
	}
	return true, mended
}

// Mender finds the moves that bring a room's items back within the rows. A row
// counts for more each time that it is found broken, which leads out of cycles.
type Mender struct {
	*tally
	weights []float64
	next    int
}

// NewMender is for limits with Rows.
func (r *Room) NewMender() *Mender {
	return &Mender{tally: r.tally, weights: slices.Repeat([]float64{1}, len(r.tally.sums))}
}

// Broken returns the next row that is broken, of which there must be one, and how far it is out.
func (m *Mender) Broken() (items []int32, coefficients []float64, miss float64) {
	for miss == 0 {
		m.next = (m.next + 1) % len(m.weights)
		miss = m.miss(int32(m.next), 0)
	}
	m.weights[m.next]++
	items, coefficients = m.limits.Rows.Line(m.next)
	return items, coefficients, miss
}

// Harm is how much further out the rows are once an item is added, with sign 1, or removed, with sign -1.
func (m *Mender) Harm(item int, sign float64) (harm float64) {
	rows, coefficients := m.limits.columns.Line(item)
	for i, row := range rows {
		before, after := m.miss(row, 0), m.miss(row, sign*coefficients[i])
		harm += m.weights[row] * (max(after, -after) - max(before, -before)) / m.limits.units[row]
	}
	return harm
}

// constrain turns all the limits into rows.
func (l *Limits) constrain() {
	l.Rows = l.System(0)
	l.Rows.transpose(&l.columns)
	l.units = make([]float64, l.Rows.Len())
	for row := range l.units {
		_, coefficients := l.Rows.Line(row)
		lowest, highest := span(coefficients)
		l.units[row] = (highest - lowest) / float64(max(1, len(coefficients)))
	}
}
