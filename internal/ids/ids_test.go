package ids

import "testing"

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
		if got := d.addInteger(id); got != want[id] {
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
