package limits

import "slices"

// Room is what the limits still allow as free items come and go.
type Room struct {
	limits *Limits
	left   []int
	budget float64
	items  []int  // with the forced ones; kept only for an independence test
	tally  *tally // nil without Rows
}

// NewRoom starts with only the forced items picked.
func (l *Limits) NewRoom() *Room {
	r := &Room{limits: l, left: make([]int, len(l.Groups)), budget: l.Budget, items: slices.Clone(l.Forced)}
	for i, group := range l.Groups {
		r.left[i] = group.Quota
	}
	if l.Rows != nil {
		r.tally = l.newTally()
	}
	return r
}

// Met reports whether the constraints hold. Taking only items that fit keeps all other limits.
func (r *Room) Met() bool { return r.tally == nil || r.tally.broken == 0 }

// Completes reports whether an item fits, and the constraints would hold with it.
func (r *Room) Completes(item int) bool {
	if r.Met() {
		return r.Fits(item)
	}
	harmless, mended := r.tally.judge(item)
	return harmless && mended == r.tally.broken && r.limits.Free[item]
}

// Full reports whether the size allows no more items.
func (r *Room) Full() bool { return r.left[0] <= 0 }

// Fits reports whether an item that is not picked may be, without taking the set further from any limit.
func (r *Room) Fits(item int) bool {
	l := r.limits
	if !l.Free[item] || l.Cost != nil && l.Cost[item] > r.budget {
		return false
	}
	for group := l.GroupOf[item]; group >= 0; group = l.Groups[group].Parent {
		if r.left[group] <= 0 {
			return false
		}
	}
	if r.tally != nil {
		harmless, _ := r.tally.judge(item)
		return harmless
	}
	return l.Independent == nil || l.Independent(append(r.items, item))
}

// Take picks an item. It need not fit, if others are released before the next Fits.
func (r *Room) Take(item int) {
	r.change(item, -1)
	if r.limits.Independent != nil {
		r.items = append(r.items, item)
	}
}

// Release gives a picked item back.
func (r *Room) Release(item int) {
	r.change(item, +1)
	if r.limits.Independent != nil {
		at := slices.Index(r.items, item)
		r.items = slices.Delete(r.items, at, at+1)
	}
}

func (r *Room) change(item, sign int) {
	l := r.limits
	for group := l.GroupOf[item]; group >= 0; group = l.Groups[group].Parent {
		r.left[group] += sign
	}
	if l.Cost != nil {
		r.budget += float64(sign) * l.Cost[item]
	}
	if r.tally != nil {
		r.tally.add(item, -float64(sign))
	}
}
