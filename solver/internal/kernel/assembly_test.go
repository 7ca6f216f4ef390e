package kernel

import (
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
)

// An SSE instruction costs hundreds of cycles while the upper halves of the registers are in use, and avo loads a float argument with one.
func TestAssemblyKeepsSSEApartFromWideVectors(t *testing.T) {
	wide, narrow := regexp.MustCompile(`^\tV.*[ ,][YZ]\d`), regexp.MustCompile(`^\t(RET|[^V/].*[ ,]X\d)`)
	files, _ := filepath.Glob("*_amd64.s")
	if len(files) == 0 {
		t.Fatal("no assembly was found")
	}
	for _, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		inUse := false
		for number, line := range strings.Split(string(text), "\n") {
			if inUse && narrow.MatchString(line) {
				t.Errorf("%s:%d needs a VZEROUPPER before it, or an earlier place: %s", file, number+1, line)
			}
			inUse = wide.MatchString(line) || inUse && line != "\tVZEROUPPER"
		}
	}
}
