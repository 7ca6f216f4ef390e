package tabular

import "bytes"

// typedShare is how much of a row's text is in typed cells. Counting bytes
// prefers 4,5 as one number to its halves.
func (r row) typedShare() float64 {
	typed := 0
	for i, text := range r.texts {
		if r.kinds[i] == typedCell {
			typed += len(text) + 1
		}
	}
	return float64(typed) / float64(r.end-r.start+1)
}

// separators are in the order of how seldom they are part of a value.
var separators = []string{"\t", "::", ";", ",", "|"}

// findSeparator takes the one that splits most rows alike, and into most numbers.
func (f *file) findSeparator() string {
	best, bestScore := ",", 0.0
	for _, separator := range separators {
		if !bytes.Contains(f.pending, []byte(separator)) {
			continue
		}
		score := 0.0
		for _, r := range commonRows(f.headRows(separator)) {
			if len(r.kinds) > 1 {
				score += 1 + r.typedShare()/2
			}
		}
		if score > bestScore {
			best, bestScore = separator, score
		}
	}
	if bestScore == 0 && isSpaced(f.headRows(spaces)) {
		return spaces
	}
	return best
}

// isSpaced tells columns with spaces between them from one column of phrases.
func isSpaced(rows []row) bool {
	common := commonRows(rows)
	endInNumbers, allNumbers := 0, 0
	for _, r := range common {
		if n := len(r.kinds); n > 1 && r.kinds[n-1] == typedCell {
			endInNumbers++
			if r.count(wordCell) == 0 {
				allNumbers++
			}
		}
	}
	return 2*allNumbers > len(rows) || len(common) == len(rows) && 2*endInNumbers >= len(rows)
}
