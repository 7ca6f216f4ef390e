package training

import "github.com/apache/arrow-go/v18/arrow"

// IsFeature reports whether a column of a type can be a feature, so that a
// reader of files can leave the others unread.
func IsFeature(t arrow.DataType) bool { return kindOf(t) != unusable }

// PartOf tells a new scan that it reads part of a source of so many rows. If the
// whole is too large to be held, the part then starts to choose at once.
func (s *Scan) PartOf(rows int64) {
	if rows > wholeBytes/rowBytes {
		s.passing.Store(true)
	}
}
