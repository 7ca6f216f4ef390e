package training

import (
	"fmt"
	"math/bits"
)

// wholeBytes is how much of a source a sample holds before it starts to choose.
// Up to here the sample does not depend on the order of the rows. It decides who
// is in a seeded sample, so neither it nor what an entry counts towards it may change.
const wholeBytes, wholeEntryBytes = 64 << 20, 32

// charge counts a page against the limits. They depend on totals alone, so the
// last level is the same in whatever order the pages come.
func (s *Scan) charge(p *Page) error {
	var (
		bytes [len(s.bytes)]int
		rows  int
	)
	for row, h := range p.Headers {
		if !p.skip[row] {
			bytes[bits.LeadingZeros64(h.Lot)] += p.bytes(row)
			rows++
		}
	}
	s.mu.Lock()
	defer s.mu.Unlock()
	s.rows += rows
	s.whole += rows*(rowBytes+8*p.Width) + wholeEntryBytes*len(p.Features)
	level, total := len(s.bytes), 0
	for at := len(s.bytes) - 1; at >= 0; at-- {
		s.bytes[at] += bytes[at]
		if total += s.bytes[at]; total <= s.MaxBytes {
			level = at
		}
	}
	if s.Sample == 0 {
		s.level.Store(int32(level))
		s.passing.Store(level > 0)
		return nil
	}
	if s.whole > wholeBytes || total > s.MaxBytes {
		s.passing.Store(true)
	}
	if total > s.MaxBytes && s.Sample > s.MaxBytes/(total/s.rows) {
		return fmt.Errorf("a sample of %d such rows needs more than %d MB: ask for at most %d, or stream them",
			s.Sample, s.MaxBytes>>20, s.MaxBytes/(total/s.rows))
	}
	return nil
}

// allocate gives room for the dense values of a page.
func (s *Scan) allocate(n int) []float64 {
	s.mu.Lock()
	defer s.mu.Unlock()
	return s.slab.Take(n)
}
