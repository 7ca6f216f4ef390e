package tabular

import (
	"bytes"
	"fmt"

	"github.com/zeebo/xxh3"
)

// spellings finds cells such as 1.1 and 1.10, which are one number but two ids.
type spellings struct {
	plain     []uint64     // the hash of each number that has no trailing zeros
	fractions [2]fractions // for each of decimalMarks, since the column's is not yet known
}

type fractions struct {
	padded map[uint64]string // those with trailing zeros, by the hash of what is left without them
	clash  [2]string

	firstPadded  string // such as 1.10, but not 1.0
	places       int    // of the last fraction
	placesDiffer bool
}

func (s *spellings) after(mark byte) *fractions {
	if mark == decimalMarks[1] {
		return &s.fractions[1]
	}
	return &s.fractions[0]
}

func (s *spellings) add(text []byte) {
	mark := bytes.LastIndexAny(text, ".,")
	places := len(text) - 1 - mark
	isFraction := mark >= 0 && countDigits(text[mark+1:]) == places
	if !isFraction || text[len(text)-1] != '0' {
		s.plain = append(s.plain, xxh3.Hash(text))
	}
	if isFraction {
		s.after(text[mark]).add(text, places)
	}
}

func (f *fractions) add(text []byte, places int) {
	if f.placesDiffer, f.places = f.placesDiffer || f.places != 0 && f.places != places, places; text[len(text)-1] != '0' {
		return
	}
	if f.padded == nil {
		f.padded = map[uint64]string{}
	}
	if f.firstPadded == "" && places > 1 {
		f.firstPadded = string(text)
	}
	hash := xxh3.Hash(unpadded(text))
	if other, met := f.padded[hash]; !met {
		f.padded[hash] = string(text)
	} else if other != string(text) {
		f.clash = [2]string{other, string(text)}
	}
}

func unpadded(fraction []byte) []byte { return bytes.TrimRight(bytes.TrimRight(fraction, "0"), ".,") }

// merged names two cells that are one number, or nothing. If the sample is not
// the whole table, it is enough that trailing zeros do not come from a fixed format.
func (s *spellings) merged(decimal byte, whole bool) string {
	f := s.after(decimal)
	pair := f.clash
	for i := 0; pair[0] == "" && len(f.padded) > 0 && i < len(s.plain); i++ {
		if text, met := f.padded[s.plain[i]]; met {
			pair = [2]string{string(unpadded([]byte(text))), text}
		}
	}
	if pair[0] == "" && !whole && f.placesDiffer && f.firstPadded != "" {
		pair = [2]string{string(unpadded([]byte(f.firstPadded))), f.firstPadded}
	}
	if pair[0] == "" {
		return ""
	}
	return fmt.Sprintf("%q and %q", pair[0], pair[1])
}
