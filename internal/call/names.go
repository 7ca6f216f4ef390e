package call

import (
	"encoding/json"
	"fmt"
)

// ColumnNames gives the user's name for the column in each role.
type ColumnNames map[string]string

// Unused is the role of the first columns that have no other.
const Unused = "unused"

// SetMany is the inverse of Many.
func (n ColumnNames) SetMany(role string, names []string) {
	for i, name := range names {
		n[fmt.Sprintf("%s %d", role, i)] = name
	}
}

// Many lists the columns of a role that takes many, in the order of its STRUCT.
func (n ColumnNames) Many(role string) (names []string) {
	for {
		name, ok := n[fmt.Sprintf("%s %d", role, len(names))]
		if !ok {
			return names
		}
		names = append(names, name)
	}
}

func DecodeColumnNames(encoded string) (names ColumnNames) {
	// Only misuse of the internal functions passes anything else, and then no names will do.
	_ = json.Unmarshal([]byte(encoded), &names)
	return names
}
