package training

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/zeebo/xxh3"

	"github.com/duckwolfe/duckwolfe/internal/base/naming"
)

// class is one value of a target that classifies. Text has no Number.
type class struct {
	Label  string
	Number float64
	// Favour is how well it matches Options.Positive.
	Favour int
}

// mostClasses is beyond what softmax can fit, and so shows a target that holds no classes.
const mostClasses = 4096

func hashText(text string, seed uint64) uint64 { return xxh3.HashStringSeed(text, seed) }

func compareClasses(a, b class) int {
	return cmp.Or(a.Favour-b.Favour, cmp.Compare(a.Number, b.Number),
		strings.Compare(naming.Fold(a.Label), naming.Fold(b.Label)), strings.Compare(a.Label, b.Label))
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
	if len(s.classes) == mostClasses {
		return 0, nil, fmt.Errorf("the target %q has more than %d classes: merge the rare ones, or use a loss for numbers", s.Target, mostClasses)
	}
	if len(s.classes) == 2 && !s.ManyClasses {
		three := slices.SortedFunc(slices.Values(append(s.classes[:2:2], c)), compareClasses)
		return 0, nil, fmt.Errorf("the target %q has more than two classes (%q, %q, %q): "+
			"use loss := 'softmax', fit one class against the rest, or use a loss for numbers", s.Target, three[0].Label, three[1].Label, three[2].Label)
	}
	s.classes = append(s.classes, class{strings.Clone(c.Label), c.Number, c.Favour})
	return len(s.classes) - 1, s.classes, nil
}

// favour matches a class with Options.Positive: exactly, or else in any case or as the same number or truth.
func (s *Scan) favour(c class, numeric bool) int {
	if s.Positive == nil {
		return 0
	}
	wanted := naming.Fold(*s.Positive)
	number, err := strconv.ParseFloat(wanted, 64)
	if truth := slices.Index([]string{"false", "true", "no", "yes"}, wanted); truth >= 0 {
		number, err = float64(truth%2), nil
	}
	switch {
	case c.Label == *s.Positive:
		return 2
	case naming.Fold(c.Label) == wanted || numeric && err == nil && number == c.Number:
		return 1
	}
	return 0
}

// classIndex finds the code of a value, given as a class with either its Number or its Label.
type classIndex struct {
	keys  []class
	codes map[class]int // once they are too many to look through
}

func (x *classIndex) learn(known []class, numeric bool) {
	const few = 8
	for _, c := range known[len(x.keys):] {
		if numeric {
			c.Label = ""
		}
		x.keys = append(x.keys, class{Label: c.Label, Number: c.Number})
	}
	if len(x.keys) > few && x.codes == nil {
		x.codes = map[class]int{}
	}
	for code := len(x.codes); x.codes != nil && code < len(x.keys); code++ {
		x.codes[x.keys[code]] = code
	}
}

func (x *classIndex) find(c class) (code int, found bool) {
	if x.codes != nil {
		code, found = x.codes[c]
		return code, found
	}
	code = slices.Index(x.keys, c)
	return code, code >= 0
}

// readClasses writes the code of each row's class. numbers is nil for text.
func (s *Scan) readClasses(rows []header, target arrow.Array, numbers []float64, skip []bool) (known []class, err error) {
	var index classIndex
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
		code, found := index.find(c)
		if !found {
			if c.Label = target.ValueStr(row); numbers != nil && c.Number == 0 && c.Label == "-0" {
				c.Label = "0"
			}
			c.Favour = s.favour(c, numbers != nil)
			if code, known, err = s.addClass(c); err != nil {
				return nil, err
			}
			index.learn(known, numbers != nil)
		}
		rows[row].Target = float64(code)
	}
	return known, nil
}

// firstSign is 1 if the class that came first is the positive one: the favoured
// or else the greater of two. Of a lone class it is a guess.
func firstSign(classes []class) float64 {
	if len(classes) == 2 {
		return math.Copysign(1, float64(compareClasses(classes[0], classes[1])))
	}
	if len(classes) == 1 && classes[0].Number <= 0 && classes[0].Favour == 0 {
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
	if s.ManyClasses {
		return nil, 0, nil
	}
	sorted := slices.SortedFunc(slices.Values(s.classes), compareClasses)
	for _, c := range sorted {
		labels = append(labels, c.Label)
	}
	if s.Positive != nil && len(sorted) == 2 && sorted[1].Favour == sorted[0].Favour {
		return nil, 0, fmt.Errorf("positive is %q, but the classes of %q are %q and %q: name one of them", *s.Positive, s.Target, labels[0], labels[1])
	}
	return labels, firstSign(s.classes), nil
}

// numberClasses turns the codes in some targets into 0, 1, 2, ... in the order of the classes that they have, which it returns.
func (s *Scan) numberClasses(targets []float64) (labels []string) {
	s.mu.Lock()
	classes := s.classes
	s.mu.Unlock()
	var codes []int
	numbers := make([]float64, len(classes))
	for _, code := range targets {
		if numbers[int(code)] == 0 {
			codes, numbers[int(code)] = append(codes, int(code)), 1
		}
	}
	slices.SortFunc(codes, func(a, b int) int { return compareClasses(classes[a], classes[b]) })
	for number, code := range codes {
		labels, numbers[code] = append(labels, classes[code].Label), float64(number)
	}
	for i, code := range targets {
		targets[i] = numbers[int(code)]
	}
	return labels
}
