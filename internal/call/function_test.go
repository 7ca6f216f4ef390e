package call

import (
	"os"
	"strings"
	"testing"
)

func TestEveryFunctionIsDocumented(t *testing.T) {
	for _, f := range Public() {
		if f.Description == "" || f.Returns == "" || !strings.Contains(f.Example, f.Name+"(") {
			t.Errorf("%s needs a description, a Returns line and an Example that calls it", f.Name)
		}
		for _, argument := range f.Arguments {
			if argument.Description == "" {
				t.Errorf("%s: %s needs a description", f.Name, argument.Name)
			}
		}
	}
}

func TestReferenceIsCurrent(t *testing.T) {
	page, err := os.ReadFile("../../docs/reference.md")
	if err != nil || string(page) != Reference() {
		t.Errorf("docs/reference.md is out of date: run go generate ./sql (%v)", err)
	}
}

func TestAnArgumentIsNeverSilentlyNull(t *testing.T) {
	for _, name := range []string{"undeclared", "k"} {
		func() {
			defer func() {
				if recover() == nil {
					t.Errorf("the scan read %s", name)
				}
			}()
			NewOptions(Select, Scan).Given(name)
		}()
	}
}
