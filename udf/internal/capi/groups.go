package capi

import (
	"sync"
	"sync/atomic"
)

// state is what DuckDB stores for one group. Its memory may not point to Go's,
// so it holds the group's number, or 0 before the first row.
type state struct{ mark, group uint64 }

// stateMark tells a state from other memory. Any unlikely number would do.
const stateMark = 0x9e3779b97f4a7c15

type liveGroup struct {
	Group
	layout *rowLayout
}

// groupTable finds a group by its number without a lock, since interleaved
// groups need one look-up for every row.
type groupTable struct {
	pages atomic.Pointer[[]*groupPage]

	mu   sync.Mutex
	used uint64
	free []uint64
}

const groupsPerPage = 1024

type groupPage [groupsPerPage]atomic.Pointer[liveGroup]

var groups groupTable

func (t *groupTable) slot(number uint64) *atomic.Pointer[liveGroup] {
	return &(*t.pages.Load())[number/groupsPerPage][number%groupsPerPage]
}

func (t *groupTable) of(s *state) *liveGroup { return t.slot(s.group).Load() }

func (t *groupTable) layoutOf(s *state) *rowLayout {
	if s.group == 0 {
		return nil
	}
	return t.of(s).layout
}

func (t *groupTable) attach(s *state, group *liveGroup) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if last := len(t.free) - 1; last >= 0 {
		s.group, t.free = t.free[last], t.free[:last]
	} else {
		t.used++
		s.group = t.used
		var pages []*groupPage
		if known := t.pages.Load(); known != nil {
			pages = *known
		}
		if t.used/groupsPerPage == uint64(len(pages)) {
			pages = append(pages, new(groupPage))
			t.pages.Store(&pages)
		}
	}
	t.slot(s.group).Store(group)
}

// detach takes a state's group away from it; nil if it has none.
func (t *groupTable) detach(s *state) *liveGroup {
	t.mu.Lock()
	defer t.mu.Unlock()
	if s.group == 0 {
		return nil
	}
	group := t.slot(s.group).Swap(nil)
	t.free, s.group = append(t.free, s.group), 0
	return group
}
