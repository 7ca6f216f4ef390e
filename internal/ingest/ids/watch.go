package ids

import (
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/apache/arrow-go/v18/arrow"

	"github.com/duckwolfe/duckwolfe/internal/ingest/column"
)

// Watch looks out for a side table's ids while a source streams past. One group
// or one sample may lack an id, so only the whole scan can tell whether the
// source has it, and in which spelling. It is safe for many goroutines.
type Watch struct {
	byID      Map[*sighting]
	sightings []*sighting
	unseen    atomic.Int64
	integers  atomic.Pointer[integerSightings]
	metText   atomic.Bool
	example   atomic.Pointer[string] // an id of the source
}

// sighting is what the scan has met of one id.
type sighting struct {
	id        string
	exact     atomic.Bool
	respelled atomic.Pointer[string]
	ambiguous atomic.Bool // the source respells it in several ways
}

// integerSightings finds the ids among integers without printing those.
type integerSightings struct {
	ids    *Dictionary
	byCode []*sighting
}

// NewWatch starts to look out for some ids.
func NewWatch(ids []string) *Watch {
	w := new(Watch)
	for _, id := range ids {
		if !w.byID.Has(id) {
			s := &sighting{id: id}
			w.byID.Set(id, s)
			w.sightings = append(w.sightings, s)
		}
	}
	w.unseen.Store(int64(len(w.sightings)))
	return w
}

// Matches reports whether an id of the source may be one of those watched.
func (w *Watch) Matches(id string) bool {
	_, found := w.byID.Find(id)
	return found
}

// See takes note of rows [from, to) of the source's ids.
func (w *Watch) See(a arrow.Array, from, to int) {
	var rows Column
	if w.unseen.Load() == 0 || rows.Read(a, from, to) != nil {
		return
	}
	for row := 0; row < to-from && w.example.Load() == nil; row++ {
		if !column.IsNull(a, from+row) {
			w.example.Store(new(strings.Clone(rows.Text(row))))
		}
	}
	if rows.IsText() {
		w.metText.Store(true)
		for row := range to - from {
			if !column.IsNull(a, from+row) {
				w.seeText(rows.Text(row))
			}
		}
		return
	}
	index := w.integersLike(&rows)
	for row := range to - from {
		if code, found := index.ids.FindRow(&rows, row); found && !index.byCode[code].exact.Load() && !column.IsNull(a, from+row) {
			w.seeExact(index.byCode[code])
		}
	}
}

func (w *Watch) seeExact(s *sighting) {
	if !s.exact.Swap(true) {
		w.unseen.Add(-1)
	}
}

func (w *Watch) seeText(id string) {
	switch s, found := w.byID.Find(id); {
	case !found || s.exact.Load():
	case s.id == id:
		w.seeExact(s)
	default:
		if s.respelled.Load() == nil {
			s.respelled.CompareAndSwap(nil, new(strings.Clone(id)))
		}
		if *s.respelled.Load() != id {
			s.ambiguous.Store(true)
		}
	}
}

func (w *Watch) integersLike(rows *Column) *integerSightings {
	if index := w.integers.Load(); index != nil {
		return index
	}
	index := &integerSightings{ids: Like(rows)}
	for _, s := range w.sightings {
		if match, _ := w.byID.Find(canonical(s.id)); match == s {
			if _, err := index.ids.Add(canonical(s.id)); err == nil {
				index.byCode = append(index.byCode, s)
			}
		}
	}
	w.integers.Store(index)
	return index
}

// Spelling gives a watched id as the source writes it, once the scan has ended.
func (w *Watch) Spelling(id string) (spelling string, seen bool) {
	if w.integers.Load() != nil && !w.metText.Load() {
		id = canonical(id)
		s, found := w.byID.Find(id)
		return id, found && s.exact.Load()
	}
	s, found := w.byID.Find(id)
	if !found {
		return id, false
	}
	if !s.exact.Load() && s.respelled.Load() != nil && !s.ambiguous.Load() {
		return *s.respelled.Load(), true
	}
	return s.id, s.exact.Load()
}

// Seen lists the watched ids that the scan has met, as the source writes them.
func (w *Watch) Seen() (ids []string) {
	for _, s := range w.sightings {
		if id, seen := w.Spelling(s.id); seen {
			ids = append(ids, id)
		}
	}
	return ids
}

// CheckOverlap refuses a table that shares no id with the source, if both have some.
func (w *Watch) CheckOverlap(table string) error {
	example := w.example.Load()
	if example == nil {
		return nil
	}
	for _, s := range w.sightings {
		if _, seen := w.Spelling(s.id); seen {
			return nil
		}
	}
	return fmt.Errorf("%s matches no id of the source: it has ids such as %q, and the source such as %q: "+
		"put the right column first, or write the ids alike", table, w.sightings[0].id, *example)
}
