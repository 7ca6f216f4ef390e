package training

import (
	"errors"
	"fmt"
	"slices"
)

// classNumbers numbers the classes that one stream has met, from 0 in the order of their arrival.
type classNumbers struct {
	codes   []int // by number
	numbers []int // by code, plus 1
}

func (c *classNumbers) of(code int) int {
	for len(c.numbers) <= code {
		c.numbers = append(c.numbers, 0)
	}
	if c.numbers[code] == 0 {
		c.codes = append(c.codes, code)
		c.numbers[code] = len(c.codes)
	}
	return c.numbers[code] - 1
}

// number turns codes into numbers.
func (c *classNumbers) number(targets []float64) {
	for i, code := range targets {
		targets[i] = float64(c.of(int(code)))
	}
}

func (c *classNumbers) adopt(codes []int) (numbers []int) {
	for _, code := range codes {
		numbers = append(numbers, c.of(code))
	}
	return numbers
}

// sortClasses numbers the stream's classes in the order of their labels, which it returns.
func (s *Stream) sortClasses() (labels []string, err error) {
	sorted, numbers := make([]float64, len(s.classes.codes)), make([]int, len(s.classes.codes))
	for class, code := range s.classes.codes {
		sorted[class] = float64(code)
	}
	labels = s.scan.numberClasses(sorted)
	for class, number := range sorted {
		numbers[class] = int(number)
	}
	return labels, s.fit.RenumberClasses(numbers)
}

// ErrUnknownFree is in the error of a [Question] whose problem is whole, but for a name of a free feature that is not among those given.
var ErrUnknownFree = errors.New("is neither a feature nor the column of one")

// freeKeys asks which of the first so many keys are free.
func (s *Stream) freeKeys(keys int) error {
	if !s.watches || keys <= s.asked {
		return nil
	}
	var codes []int
	for ; s.asked < keys; s.asked++ {
		codes = append(codes, s.asked)
	}
	var named Summary
	if err := s.scan.describe(&named, codes, s.scan.pilot.encoding.Load()); err != nil {
		return err
	}
	problem, _, err := s.question(named.Features)
	if err != nil && !errors.Is(err, ErrUnknownFree) {
		return err
	}
	var features []int
	for _, place := range problem.Free {
		if place >= s.width {
			code := codes[place-s.width]
			features, s.freed = append(features, s.width+code), append(s.freed, code)
		}
	}
	s.fit.AddFree(features...)
	return nil
}

// checkFreed makes sure that asking about a few keys at a time freed those that asking about all would.
func (s *Stream) checkFreed(features []string, codes []int) error {
	if !s.watches {
		return nil
	}
	problem, _, err := s.question(features)
	slices.Sort(s.freed)
	for k := 0; k < len(codes) && err == nil; k++ {
		if _, freed := slices.BinarySearch(s.freed, codes[k]); freed && !slices.Contains(problem.Free, s.width+k) {
			return fmt.Errorf("a stream cannot tell %q from the free key that differs from it only in case: rename one", features[s.width+k])
		}
	}
	return err
}
