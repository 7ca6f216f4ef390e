package training

import "github.com/apache/arrow-go/v18/arrow"

// IsFeature reports whether a column of a type can be a feature, so that a
// reader of files can leave the others unread.
func IsFeature(t arrow.DataType) bool { return kindOf(t) != unusable }
