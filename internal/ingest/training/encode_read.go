package training

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"sync"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// Under Options.Encode a page first holds its rows raw, since the encoding depends
// on rows that are yet to come: a text is one number, its hash, and a NULL is absent.

// absent is a number that no data holds. Unlike NaN, it passes for finite and equals itself.
const absent = -0x1.9e3779b97f4a7p-1000

// textNumber keeps 61 bits of a text's hash, as a number between 0 and 2.
func textNumber(text string) float64 { return math.Float64frombits(hashText(text, 0)>>3 | 1<<61) }

type textArray interface{ Value(row int) string }

// encodedKindOf is kindOf, with the types that only an encoding can use.
func encodedKindOf(t arrow.DataType) kind {
	if list, ok := t.(arrow.ListLikeType); ok && isPlainText(list.Elem()) {
		return tags
	}
	switch id := t.ID(); {
	case isPlainText(t):
		return category
	case id == arrow.DATE32 || id == arrow.TIMESTAMP || id == arrow.DURATION:
		return days
	case id == arrow.TIME64:
		return hours
	}
	return kindOf(t)
}

func isPlainText(t arrow.DataType) bool { return t.ID() != arrow.DICTIONARY && isText(t) }

// mostTexts bounds the memory that a column of ids takes before it is left out.
const mostTexts = 1 << 18

// vocabulary is the texts of one column, by their numbers.
type vocabulary struct {
	mu     sync.Mutex
	texts  map[float64]string
	most   int
	closed bool // it grew too large, or its column is left out
	// numbers counts those of the first texts, which were tried, that spell one.
	numbers, tried int
}

func (w *vocabulary) add(a textArray, numbers []float64) {
	w.mu.Lock()
	defer w.mu.Unlock()
	for row := 0; row < len(numbers) && !w.closed; row++ {
		if _, known := w.texts[numbers[row]]; !known && numbers[row] != absent {
			w.try(a.Value(row))
			if w.texts[numbers[row]] = strings.Clone(a.Value(row)); len(w.texts) > w.most {
				w.texts, w.closed = nil, true
			}
		}
	}
}

func (w *vocabulary) try(text string) {
	const mostTried = 1000
	if w.tried < mostTried {
		w.tried++
		if _, err := strconv.ParseFloat(strings.TrimSpace(text), 64); err == nil {
			w.numbers++
		}
	}
}

// spellsNumbers allows for a few blanks, or words such as n/a.
func (w *vocabulary) spellsNumbers() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.numbers > 0 && 10*w.numbers >= 9*w.tried
}

func (w *vocabulary) text(number float64) (text string, known bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	text, known = w.texts[number]
	return text, known
}

func (w *vocabulary) isClosed() bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	return w.closed
}

func (w *vocabulary) close() {
	w.mu.Lock()
	defer w.mu.Unlock()
	w.texts, w.closed = nil, true
}

// newVocabulary gives up early only on a column that may be left out for that.
func (s *Scan) newVocabulary() *vocabulary {
	if s.Features != nil || s.Streaming {
		return &vocabulary{texts: map[float64]string{}, most: mostFeatures}
	}
	return &vocabulary{texts: map[float64]string{}, most: mostTexts}
}

// readFeature points a view at a feature column. Under Options.Encode it is then without NULLs.
func (d *decoder) readFeature(i int, p place, a arrow.Array) error {
	v := &d.features[i]
	switch kind := encodedKindOf(a.DataType()); {
	case !d.Encode:
		return v.read(p.Name, a)
	case kind == category:
		*v = view{name: p.Name, whole: a, leaves: a, scratch: v.scratch, filled: true}
		v.values = column.Resize(&v.scratch, a.Len())
		for row := range v.values {
			if v.values[row] = absent; a.IsValid(row) {
				v.values[row] = textNumber(a.(textArray).Value(row))
			}
		}
		p.words.add(a.(textArray), v.values)
		return nil
	}
	if err := v.read(p.Name, a); err != nil {
		return err
	}
	if v.fillLeaves(); v.list != nil && v.keys == nil && a.NullN() > 0 {
		return d.fillVectors(i)
	}
	return nil
}

// fillLeaves makes a NULL number absent, but 0 in a MAP, like a key that is not there.
func (v *view) fillLeaves() {
	if v.filled = true; v.leaves.NullN() == 0 {
		return
	}
	stand := absent
	if v.keys != nil {
		stand = 0
	}
	v.values = append(v.scratch[:0], v.values...)
	v.scratch = v.values
	for at := range v.values {
		if column.IsNull(v.leaves, v.first+at) {
			v.values[at] = stand
		}
	}
}

// fillVectors gives the NULL vectors a span of absent values.
func (d *decoder) fillVectors(i int) error {
	v := &d.features[i]
	d.mu.Lock()
	width := d.sources[i].Width
	d.mu.Unlock()
	if fixed, ok := v.whole.DataType().(*arrow.FixedSizeListType); ok {
		width = int(fixed.Len())
	}
	for row := 0; width < 0 && row < v.whole.Len(); row++ {
		if from, to := v.span(row); v.whole.IsValid(row) {
			width = to - from
		}
	}
	if width < 0 {
		return fmt.Errorf("the LIST column %q starts with only NULLs, which have no length: "+
			"cast it to an ARRAY such as DOUBLE[3], or leave it out", v.name)
	}
	v.values, v.ofNull = append(v.scratch[:0], v.values...), [2]int{len(v.values), len(v.values) + width}
	for range width {
		v.values = append(v.values, absent)
	}
	v.scratch = v.values
	return nil
}

// readTags gives 1 to each text of a list, and 0 to a NULL or a repeat.
func (v *view) readTags(count int) {
	v.keys, v.values = v.leaves, column.Resize(&v.scratch, count)
	clear(v.values)
	listed := map[string]bool{}
	for row := range v.whole.Len() {
		clear(listed)
		for at, to := v.span(row); at < to; at++ {
			if text := v.leaves.(textArray).Value(v.first + at); v.leaves.IsValid(v.first+at) && !listed[text] {
				v.values[at], listed[text] = 1, true
			}
		}
	}
}
