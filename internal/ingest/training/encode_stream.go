package training

import (
	"context"
	"sync"
	"sync/atomic"
)

// pilotRows is how many rows of a stream decide its encoding. A column with up to
// about 10,000 equally likely values shows enough repeats in them not to pass for ids.
const pilotRows = 1 << 15

// pilot keeps the first pages of a stream raw until there are enough to learn from.
// They must not reach a fit before encoding is set.
type pilot struct {
	mu       sync.Mutex
	pages    []*Page
	rows     int
	encoding atomic.Pointer[encoding]
}

// encodeStreamed encodes a page, now or along with the rest of the pilot.
func (d *decoder) encodeStreamed(p *Page) error {
	if d.encoder == nil {
		if kept, err := d.joinPilot(p); kept {
			return err
		}
		d.encoder = d.pilot.encoding.Load().newEncoder()
	}
	return d.encoder.page(p, &d.raw)
}

func (s *Scan) joinPilot(p *Page) (kept bool, err error) {
	s.pilot.mu.Lock()
	defer s.pilot.mu.Unlock()
	if s.pilot.encoding.Load() != nil {
		return false, nil
	}
	p.passing, s.pilot.pages = false, append(s.pilot.pages, p)
	for _, skipped := range p.skip {
		if !skipped {
			s.pilot.rows++
		}
	}
	if s.pilot.rows >= pilotRows {
		err = s.endPilot()
	}
	return true, err
}

// endPilot learns the encoding and applies it to the pilot. The caller holds the pilot's lock.
func (s *Scan) endPilot() error {
	e := s.learn(func(yield func([]float64) bool) {
		for _, p := range s.pilot.pages {
			for row, skipped := range p.skip {
				if !skipped && !yield(p.dense(row)) {
					return
				}
			}
		}
	})
	for _, c := range e.columns {
		if c.isID {
			c.words.close()
		}
	}
	encoder, classes := e.newEncoder(), s.schema().Classes
	for _, p := range s.pilot.pages {
		p.classes = classes
		if err := encoder.page(p, new(store)); err != nil {
			return err
		}
	}
	s.pilot.pages = nil
	s.pilot.encoding.Store(e)
	return nil
}

// page encodes a page in the memory of spare, and leaves the page's old memory there.
func (e *encoder) page(p *Page, spare *store) error {
	to := store{Width: e.width, Headers: spare.Headers[:0], Dense: spare.Dense[:0], Ends: spare.Ends[:0],
		Features: spare.Features[:0], Values: spare.Values[:0]}
	for row, skipped := range p.skip {
		if skipped {
			to.Headers, to.Ends = append(to.Headers, header{}), append(to.Ends, int32(len(to.Features)))
			to.Dense = append(to.Dense, make([]float64, e.width)...)
		} else if err := e.add(&to, &p.store, row); err != nil {
			return err
		}
	}
	*spare, p.store = p.store, to
	e.scan.mu.Lock()
	defer e.scan.mu.Unlock()
	p.keys = len(e.scan.keys)
	return nil
}

// stretch is some rows of a page.
type stretch struct {
	page     *Page
	from, to int
}

// awaitsPilot says that the pages so far are still raw.
func (s *Scan) awaitsPilot() bool { return s.Encode && s.pilot.encoding.Load() == nil }

// catchUp adds the rows that have waited for the pilot to end. The end of the source ends it too.
func (c *Collector) catchUp(ctx context.Context) (err error) {
	if s := c.stream.scan; len(c.waiting) > 0 {
		s.pilot.mu.Lock()
		if s.awaitsPilot() {
			err = s.endPilot()
		}
		s.pilot.mu.Unlock()
	}
	for ; len(c.waiting) > 0 && err == nil; c.waiting = c.waiting[1:] {
		err = c.stream.Add(ctx, c.waiting[0].page, c.waiting[0].from, c.waiting[0].to)
	}
	c.waiting = nil
	return err
}
