package tabular

import (
	"net/url"
	"slices"
	"strings"
)

// partitions gives the names and values of a path's folders that are named name=value.
func partitions(path string) (names, values []string) {
	folders := strings.Split(path, "/")
	for _, folder := range folders[:len(folders)-1] {
		if name, value, found := strings.Cut(folder, "="); found && name != "" && !strings.ContainsAny(value, "=?") {
			names, values = append(names, unescape(name)), append(values, unescape(value))
		}
	}
	return names, values
}

func unescape(text string) string {
	if plain, err := url.PathUnescape(text); err == nil {
		return plain
	}
	return text
}

// Partitions gives the hive partitions that every path has, in DuckDB's order.
func Partitions(paths []string) []string {
	common, _ := partitions(paths[0])
	for _, path := range paths[1:] {
		names, _ := partitions(path)
		common = slices.DeleteFunc(common, func(name string) bool { return !slices.Contains(names, name) })
	}
	slices.Sort(common)
	return slices.Compact(common)
}

func partitionCell(path, name string) cell {
	names, values := partitions(path)
	i := slices.Index(names, name)
	if i < 0 || values[i] == "NULL" || values[i] == "__HIVE_DEFAULT_PARTITION__" {
		return cell{}
	}
	return cell{text: []byte(values[i]), quoted: true}
}

// CodedPartitions gives the hive partitions with values such as 007, which must be read as text.
func CodedPartitions(paths []string) []string {
	return slices.DeleteFunc(Partitions(paths), func(name string) bool {
		return !slices.ContainsFunc(paths, func(path string) bool { return isCode(partitionCell(path, name).text) })
	})
}
