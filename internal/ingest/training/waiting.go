package training

import (
	"encoding/binary"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/ingest/backlog"
)

// Tiny groups come by the hundred thousand, so their dense rows wait as bytes, and
// are laid out only for as long as a fit takes. Each is its width, its header and its values.

// mostWaitingValues is small, since a group that outgrows it has been copied for nothing.
const mostWaitingValues = 256

// wait takes rows [from, to) of a page, if the sample's rows can go on waiting.
func (s *Sample) wait(p *Page, from, to int) bool {
	const headerValues = 5
	if !s.scan.Grouped || s.held != nil || p.passing || p.Ends != nil || s.Rows*(headerValues+p.Width) > mostWaitingValues {
		return false
	}
	var scratch [mostWaitingValues * binary.MaxVarintLen64]byte
	packed := scratch[:0]
	for row := from; row < to; row++ {
		if p.skip[row] {
			s.Skipped++
			continue
		}
		h := &p.Headers[row]
		for _, number := range [...]uint64{uint64(p.Width), h.Hash, h.Lot, h.Fold} {
			packed = binary.AppendUvarint(packed, number)
		}
		packed = backlog.AppendFloats(backlog.AppendFloats(packed, h.Target, h.Weight), p.dense(row)...)
	}
	s.waiting = append(s.waiting, packed...)
	return true
}

func (s *Sample) stopWaiting() {
	if s.waiting == nil {
		return
	}
	rows := &store{Headers: make([]header, 0, s.Rows)}
	s.held = make([]ref, 0, s.Rows)
	for r := backlog.Reader(s.waiting); len(r) > 0; {
		rows.Width = r.Count()
		h := header{Hash: r.Number(), Lot: r.Number(), Fold: r.Number(), Target: r.Float(), Weight: r.Float()}
		s.held = append(s.held, ref{h.Hash, rows, len(rows.Headers)})
		rows.Headers, rows.Dense = append(rows.Headers, h), slices.Grow(rows.Dense, rows.Width*(s.Rows-len(rows.Headers)))
		for range rows.Width {
			rows.Dense = append(rows.Dense, r.Float())
		}
	}
	s.waiting = nil
}

// Copy gives another collector with the same rows, if they are still waiting, and else nil.
func (c *Collector) Copy() *Collector {
	if c.sample == nil || c.sample.waiting == nil {
		return nil
	}
	return &Collector{sample: new(*c.sample)}
}
