package tabular

import (
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
)

var (
	totalLabel = regexp.MustCompile(`(?i)^((grand|overall|sub)[ -]?)?(totals?|sum|all|totale|totaal|totaux|totalt|summe|summa|suma|soma|` +
		`(ins)?gesamt(summe|ergebnis)?|razem|итого|всего|合计|总计|合計|総計|합계)([ :(].*)?$`)
	meanLabel = regexp.MustCompile(`(?i)^(average|avg\.?|mean|mittelwert|durchschnitt|moyenne|promedio):?$`)
	// plainTotal is a label that is worth a notice even if nothing adds up to it.
	plainTotal = regexp.MustCompile(`(?i)^(grand )?totals?:?$`)
)

func hasLabel(r row, label *regexp.Regexp) bool {
	at := slices.Index(r.kinds, wordCell)
	return at >= 0 && r.count(typedCell) > 0 && label.MatchString(r.texts[at])
}

// firstTotal gives the row where the totals that end rows[:end] start, or end.
// They are one row of sums, and a row of means on either side of it.
func (e ending) firstTotal(end int, verify bool) (int, error) {
	const leastAbove = 2
	first := end - 1
	if first < leastAbove {
		return end, nil
	}
	last, above := e.rows[first], e.rows[first-1]
	switch isSum, isMean := hasLabel(last, totalLabel), hasLabel(last, meanLabel); {
	case first > leastAbove && (isSum && hasLabel(above, meanLabel) || isMean && hasLabel(above, totalLabel)):
		first--
	case !isSum && !isMean && !e.outweighs(first):
		return end, nil
	}
	if !verify {
		return first, nil
	}
	all, err := e.sumRows(len(e.rows) - first)
	if err != nil {
		return end, err
	}
	switch max(all.judge(e.rows[first]), all.judge(last)) {
	case isTotal:
		e.tell("total", first, "sums up the rows above it, and was left out: if it is data, "+
			pass(fmt.Sprint("footer := ", len(e.rows)-end)))
		return first, nil
	case mayBeTotal:
		e.tell("kept total", first, "was read as data, though it looks like a total: if it is one, "+
			pass(fmt.Sprint("footer := ", len(e.rows)-first)))
	}
	return end, nil
}

// sums are a table's, by column, with a point and with a comma as the decimal mark.
type sums [][2]sum

type sum struct {
	total, size  float64 // size adds up absolute values
	cells, terms int     // terms are the cells that are not 0
}

var decimalMarks = [2]byte{'.', ','}

func anyNumber(text []byte, decimal byte) (float64, bool) {
	if value, ok := parseNumber(text, decimal); ok {
		return value, true
	}
	a, ok := parseAmount(text)
	if !ok {
		return 0, false
	}
	value, ok := parseNumber(a.digits, decimal)
	return a.value(value), ok
}

func (s sums) add(column int, text []byte) {
	for i := 0; i < len(decimalMarks) && column < len(s); i++ {
		if value, ok := anyNumber(text, decimalMarks[i]); ok && !math.IsNaN(value) {
			to := &s[column][i]
			if to.total, to.size, to.cells = to.total+value, to.size+math.Abs(value), to.cells+1; value != 0 {
				to.terms++
			}
		}
	}
}

// tally is how a row's numbers fare in a test against their columns' sums.
type tally struct {
	numbers, matches int
	terms            int     // behind the matches
	size             float64 // of the matches, since small numbers meet by chance
}

func (t tally) most() bool { return 2*t.matches > t.numbers }

func (s sums) match(r row, test func(value float64, s sum) bool) (t tally) {
	for column, text := range r.texts[:min(len(r.texts), len(s))] {
		isNumber := false
		for i, mark := range decimalMarks {
			value, ok := anyNumber([]byte(text), mark)
			if above := s[column][i]; ok && above.terms > 0 {
				if isNumber = true; test(value, above) {
					t.matches, t.terms, t.size = t.matches+1, t.terms+above.terms, t.size+math.Abs(value)
					break
				}
			}
		}
		if isNumber {
			t.numbers++
		}
	}
	return t
}

// equalsSum allows for rounding, by a share of the terms' size.
func equalsSum(slack float64) func(float64, sum) bool {
	return func(value float64, s sum) bool { return math.Abs(value-s.total) <= slack*s.size }
}

const strictSlack, labelledSlack = 1e-4, 0.01

// towers is equalsSum for a sum that stands out from its terms, as one of mixed signs or of one term does not.
func towers(value float64, s sum) bool {
	return equalsSum(strictSlack)(value, s) && s.terms > 1 && 2*math.Abs(value) > s.size
}

// outweighs reports whether row i is as large as the last rows above it together. It spares most files a second pass.
func (e ending) outweighs(i int) bool {
	near := make(sums, len(e.names))
	for _, r := range e.rows[:i] {
		for column, text := range r.texts {
			if r.kinds[column] == typedCell {
				near.add(column, []byte(text))
			}
		}
	}
	return near.match(e.rows[i], func(value float64, s sum) bool {
		return s.terms > 1 && (math.Abs(value) > s.size || equalsSum(strictSlack)(value, s))
	}).most()
}

// sumRows reads the file again, and adds up all but its last rows.
func (f *file) sumRows(footer int) (sums, error) {
	options := *f.options
	options.Footer = &footer
	again, err := open(f.files, f.path, &options)
	if err != nil {
		return nil, err
	}
	defer again.close()
	all := make(sums, len(f.names))
	for b := (block{}); ; {
		if err := again.nextBlock(&b, blockSize); errors.Is(err, io.EOF) {
			return all, nil
		} else if err != nil {
			return nil, err
		}
		for b.next() {
			for column, c := range b.cells {
				all.add(column, c.text)
			}
		}
	}
}

type verdict int

const (
	noTotal verdict = iota
	mayBeTotal
	isTotal
)

// judge asks more of a row the less its label says, since 1, 2, 3 and 6 may well be data.
func (s sums) judge(r row) verdict {
	const (
		meanSlack = 0.05
		fewTerms  = 3 // in a column add up by chance too often for a notice
		manyTerms = 8 // almost never do, in several columns or with a large sum
		largeSum  = 100
	)
	means := s.match(r, func(value float64, s sum) bool { return math.Abs(value*float64(s.cells)-s.total) <= meanSlack*s.size })
	exact, tall := s.match(r, equalsSum(strictSlack)), s.match(r, towers)
	switch {
	case hasLabel(r, totalLabel) && s.match(r, equalsSum(labelledSlack)).matches > 0, hasLabel(r, meanLabel) && means.matches > 0,
		r.kinds[0] == emptyCell && exact.most() && exact.terms >= fewTerms && tall.matches > 0,
		tall.most() && tall.terms >= manyTerms && (tall.matches > 1 || tall.size >= largeSum) &&
			(r.count(wordCell) > 0 || tall.terms >= tall.matches*manyTerms):
		return isTotal
	case tall.most() && tall.terms > tall.matches*fewTerms || hasLabel(r, plainTotal):
		return mayBeTotal
	}
	return noTotal
}
