package ids

import (
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// Seeded samples must stay the same in every release. The values are the first
// output of SplitMix64 from the state 0, and XXH3 of the empty text.
func TestHashesArePinned(t *testing.T) {
	if got := Mix(0); got != 0xe220a8397b1dcdaf {
		t.Errorf("Mix(0) = %#x", got)
	}
	const mixesToZero = 0x61c8864680b583eb // −0x9e3779b97f4a7c15
	if got := hashText("", mixesToZero); got != 0x2d06800538d394c2 {
		t.Errorf("the hash of no text is %#x", got)
	}
}

func TestDictionaryMatchesAMap(t *testing.T) {
	d, want := &Dictionary{kind: signed}, map[int64]int32{}
	for i := range int64(5000) {
		id := (i*i%1009 - 500) << 40
		if _, known := want[id]; !known {
			want[id] = int32(len(want))
		}
		if got := d.integers.add(id); got != want[id] {
			t.Fatalf("id %d has the code %d, want %d", id, got, want[id])
		}
	}
	if code, found := d.Find("0"); !found || code != want[0] {
		t.Errorf("Find(0) = %d, %v", code, found)
	}
	for _, id := range []string{"00", "+0", "0.0", "1", ""} {
		if _, found := d.Find(id); found {
			t.Errorf("found %q", id)
		}
	}
}

func TestIntegersOfAnySpreadMatchAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for name, draw := range map[string]func(i int64) int64{
		"rising":             func(i int64) int64 { return i / 3 },
		"falling":            func(i int64) int64 { return -i * 5 },
		"filling in":         func(int64) int64 { return rng.Int64N(3000) },
		"a late outlier":     func(i int64) int64 { return i%700 + i/2500<<50 },
		"at the top":         func(int64) int64 { return math.MaxInt64 - rng.Int64N(90) },
		"at both ends":       func(int64) int64 { return math.MaxInt64 - rng.Int64N(90) + 3 },
		"wrapping in at end": func(i int64) int64 { return math.MaxInt64 - 2990 + i },
	} {
		column, want, rows := &Column{kind: signed}, map[int64]int32{}, make([]int32, 3000)
		for row := range rows {
			id := draw(int64(row))
			if _, known := want[id]; !known {
				want[id] = int32(len(want))
			}
			column.integers, rows[row] = append(column.integers, id), int32(row)
		}
		var d Dictionary
		codes := make([]int32, len(rows))
		if err := d.Encode(codes, column, rows); err != nil {
			t.Fatal(err)
		}
		ordered, _ := d.Select(d.Order())
		sorted := slices.Sorted(maps.Keys(want))
		for row, id := range column.integers {
			if rank, found := ordered.FindRow(column, row); codes[row] != want[id] || !found || sorted[rank] != id {
				t.Fatalf("%s: id %d has the code %d, want %d, and the rank %d", name, id, codes[row], want[id], rank)
			}
		}
	}
}
