package training

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/zeebo/xxh3"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
)

// class is one value of a two-class target. Text has no Number.
type class struct {
	Label  string
	Number float64
}

func hashText(text string, seed uint64) uint64 { return xxh3.HashStringSeed(text, seed) }

func compareClasses(a, b class) int {
	return cmp.Or(cmp.Compare(a.Number, b.Number), strings.Compare(naming.Fold(a.Label), naming.Fold(b.Label)), strings.Compare(a.Label, b.Label))
}

func isText(t arrow.DataType) bool {
	if dictionary, ok := t.(*arrow.DictionaryType); ok {
		t = dictionary.ValueType
	}
	return t.ID() == arrow.STRING || t.ID() == arrow.LARGE_STRING || t.ID() == arrow.STRING_VIEW
}

// addClass gives the code of a class, by order of arrival, and all the classes so far.
func (s *Scan) addClass(c class) (code int, known []class, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if code = slices.IndexFunc(s.classes, func(other class) bool { return other.Label == c.Label }); code >= 0 {
		return code, s.classes, nil
	}
	if len(s.classes) == 2 {
		three := slices.SortedFunc(slices.Values(append(s.classes[:2:2], c)), compareClasses)
		return 0, nil, fmt.Errorf("the target %q has more than two classes (%q, %q, %q): "+
			"fit one class against the rest, or use a loss for numbers", s.Target, three[0].Label, three[1].Label, three[2].Label)
	}
	s.classes = append(s.classes, class{strings.Clone(c.Label), c.Number})
	return len(s.classes) - 1, s.classes, nil
}

// readClasses writes the code of each row's class. numbers is nil for text.
func (s *Scan) readClasses(rows []header, target arrow.Array, numbers []float64, skip []bool) (known []class, err error) {
	for row := range rows {
		if skip[row] {
			continue
		}
		var c class
		if numbers != nil {
			c.Number = numbers[row]
		} else {
			c.Label = target.ValueStr(row)
		}
		code := slices.IndexFunc(known, func(other class) bool { return other.Number == c.Number && (numbers != nil || other.Label == c.Label) })
		if code < 0 {
			if c.Label = target.ValueStr(row); numbers != nil && c.Number == 0 && c.Label == "-0" {
				c.Label = "0"
			}
			if code, known, err = s.addClass(c); err != nil {
				return nil, err
			}
		}
		rows[row].Target = float64(code)
	}
	return known, nil
}

// firstSign is 1 if the class that came first is the positive one: the greater
// of two. Of a lone class it is a guess.
func firstSign(classes []class) float64 {
	if len(classes) == 2 {
		return math.Copysign(1, float64(compareClasses(classes[0], classes[1])))
	}
	if len(classes) == 1 && classes[0].Number <= 0 {
		return -1
	}
	return 1
}

// signed turns a class's code into −1 or 1.
func signed(code, firstSign float64) float64 { return firstSign * (1 - 2*code) }

// labels gives the negative and the positive class, once all rows have been read.
func (s *Scan) labels() (labels []string, sign float64, err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.classes) == 1 {
		return nil, 0, fmt.Errorf("the target %q has only the class %q: a classifier needs rows of two", s.Target, s.classes[0].Label)
	}
	for _, c := range slices.SortedFunc(slices.Values(s.classes), compareClasses) {
		labels = append(labels, c.Label)
	}
	return labels, firstSign(s.classes), nil
}
