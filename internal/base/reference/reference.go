// Package reference finds the public data that tests and benchmarks read.
// None of it is in the repository: see docs/development.md.
package reference

import (
	"os"
	"path/filepath"
	"runtime"
)

// Data is the folder of public data sets: $DUCKWOLFE_DATA, or shared/data
// beside the checkout. found is false if it does not exist.
func Data() (path string, found bool) {
	if path = os.Getenv("DUCKWOLFE_DATA"); path == "" {
		path = filepath.Join(Checkout(), "..", "shared", "data")
	}
	return path, exists(path)
}

// MovieLens1M is the CSV file (user, movie, rating) that $DUCKWOLFE_ML1M names.
func MovieLens1M() (path string, found bool) {
	path = os.Getenv("DUCKWOLFE_ML1M")
	return path, exists(path)
}

// Checkout is the top folder of the repository.
func Checkout() string {
	_, file, _, _ := runtime.Caller(0)
	return filepath.Join(filepath.Dir(file), "..", "..", "..")
}

func exists(path string) bool {
	_, err := os.Stat(path)
	return err == nil
}
