package tabular

import (
	"bytes"
	"fmt"

	"github.com/zeebo/xxh3"
)

// spellings finds cells such as 1.1 and 1.10, which are one number but two ids.
type spellings struct {
	plain  []uint64          // the hash of each number that has no trailing zeros
	padded map[uint64]string // the others, by the hash of what is left without them
	clash  [2]string

	firstPadded  string // such as 1.10, but not 1.0
	places       int    // of the last fraction
	placesDiffer bool
}

func (s *spellings) add(text []byte) {
	mark := bytes.LastIndexAny(text, ".,")
	places := len(text) - 1 - mark
	isFraction := mark >= 0 && countDigits(text[mark+1:]) == places
	if isFraction {
		s.placesDiffer, s.places = s.placesDiffer || s.places != 0 && s.places != places, places
	}
	if !isFraction || text[len(text)-1] != '0' {
		s.plain = append(s.plain, xxh3.Hash(text))
		return
	}
	if s.padded == nil {
		s.padded = map[uint64]string{}
	}
	if s.firstPadded == "" && places > 1 {
		s.firstPadded = string(text)
	}
	hash := xxh3.Hash(unpadded(text))
	if other, met := s.padded[hash]; !met {
		s.padded[hash] = string(text)
	} else if other != string(text) {
		s.clash = [2]string{other, string(text)}
	}
}

func unpadded(fraction []byte) []byte { return bytes.TrimRight(bytes.TrimRight(fraction, "0"), ".,") }

// merged names two cells that are one number, or nothing. If the sample is not
// the whole table, it is enough that trailing zeros do not come from a fixed format.
func (s *spellings) merged(whole bool) string {
	pair := s.clash
	for i := 0; pair[0] == "" && len(s.padded) > 0 && i < len(s.plain); i++ {
		if text, met := s.padded[s.plain[i]]; met {
			pair = [2]string{string(unpadded([]byte(text))), text}
		}
	}
	if pair[0] == "" && !whole && s.placesDiffer && s.firstPadded != "" {
		pair = [2]string{string(unpadded([]byte(s.firstPadded))), s.firstPadded}
	}
	if pair[0] == "" {
		return ""
	}
	return fmt.Sprintf("%q and %q", pair[0], pair[1])
}
