package training

import (
	"math"
	"slices"

	"github.com/duckwolfe/duckwolfe/internal/ingest/lowest"
)

// Sample holds the rows of one group: all of them, or those with the lowest
// lots. It serves one goroutine.
type Sample struct {
	scan          *Scan
	Rows, Skipped int

	waiting []byte // in place of held, while there are very few
	held    []ref
	own     *store // where the next passing row is copied
	sampler lowest.Sampler
	pruneAt int
	level   int32
	// bytes is what the copies take, of which the scan has been told counted.
	bytes, counted int
}

// ref is a held row, with the key by which it is being sorted.
type ref struct {
	key   uint64
	store *store
	row   int
}

func (r ref) header() *header { return &r.store.Headers[r.row] }

// fewestHeld is what a group keeps when the source outgrows the memory.
const fewestHeld = 1000

// NewSample returns an empty sample.
func (s *Scan) NewSample() *Sample { return &Sample{scan: s} }

// Add takes rows [from, to) of a page.
func (s *Sample) Add(p *Page, from, to int) {
	if s.Rows += to - from; s.wait(p, from, to) {
		return
	}
	s.stopWaiting()
	if need := len(s.held) + to - from; !p.passing && need > cap(s.held) {
		s.held = slices.Grow(s.held, max(need, 32))
	}
	for row := from; row < to; row++ {
		switch {
		case p.skip[row]:
			s.Skipped++
		case !p.passing:
			s.held = append(s.held, ref{p.Headers[row].Hash, &p.store, row})
		case p.Headers[row].Lot <= s.sampler.Limit():
			s.held = append(s.held, s.copied(&p.store, row))
		}
	}
	if p.passing && (len(s.held) >= s.pruneAt || s.level != s.scan.level.Load()) {
		s.prune()
	}
	s.count()
}

func (s *Sample) count() {
	if s.bytes != s.counted {
		s.scan.copied.Add(int64(s.bytes - s.counted))
		s.counted = s.bytes
	}
}

func (s *Sample) copied(from *store, row int) ref {
	const storeValues = 1 << 17
	if s.own == nil || len(s.own.Dense)+len(s.own.Features) >= storeValues {
		s.own = &store{Width: from.Width}
	}
	s.own.add(from, row)
	s.bytes += from.bytes(row)
	return ref{from.Headers[row].Hash, s.own, len(s.own.Headers) - 1}
}

// Merge takes over the rows of another sample of the same scan.
func (s *Sample) Merge(other *Sample) {
	if s.held == nil && other.held == nil {
		s.waiting = append(s.waiting, other.waiting...)
	} else {
		s.stopWaiting()
		other.stopWaiting()
	}
	s.Rows += other.Rows
	s.Skipped += other.Skipped
	s.bytes += other.bytes
	s.counted += other.counted
	s.held, other.held = append(s.held, other.held...), nil
	if s.scan.passing.Load() && s.waiting == nil && len(s.held) >= s.pruneAt {
		s.prune()
	}
	s.count()
}

// prune drops the rows that can no longer be in the sample, and copies the rest
// so that the memory around them is freed.
func (s *Sample) prune() {
	lots := make([]uint64, len(s.held))
	for i, r := range s.held {
		lots[i] = r.header().Lot
	}
	room := lowest.Room{Units: s.scan.Sample}
	if s.level = s.scan.level.Load(); room.Units == 0 {
		room = lowest.Room{Units: fewestHeld, Floor: math.MaxUint64 >> s.level}
	}
	all := s.held
	s.held, s.own, s.bytes = nil, nil, 0
	for _, i := range s.sampler.Cut(lots, room) {
		s.held = append(s.held, s.copied(all[i].store, all[i].row))
	}
	// Rows take longer to copy than ids do, so they are cut less often than lowest.Overgrown would.
	if s.pruneAt = max(room.Units, len(s.held))*3/2 + 16; s.sampler.Limit() == room.Floor {
		s.pruneAt = math.MaxInt
	}
}
