package continuous

import (
	"encoding/csv"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/base/reference"
	"github.com/duckwolfe/duckwolfe/solver"
)

func readProgramTable(t *testing.T, name string) [][]string {
	data, found := reference.Data()
	if !found {
		t.Skip("no public data: see docs/development.md")
	}
	file := must(os.Open(filepath.Join(data, "maros-meszaros", name+".csv")))
	defer file.Close()
	return must(csv.NewReader(file).ReadAll())[1:]
}

func TestMarosMeszarosOptima(t *testing.T) {
	number := func(text string) float64 { return must(strconv.ParseFloat(text, 64)) }
	for _, published := range readProgramTable(t, "optima") {
		var terms []Term
		n, name, want := 0, published[0], number(published[1])
		for _, fields := range readProgramTable(t, name+".terms") {
			i, j := int(number(fields[0])), Linear
			if fields[1] != "" {
				j = int(number(fields[1]))
			}
			terms, n = append(terms, term(i, j, number(fields[2]))), max(n, i+1, j+1)
		}
		var rows []solver.Constraint
		for _, fields := range readProgramTable(t, name+".constraints") {
			if len(rows) == 0 || rows[len(rows)-1].Name != fields[0] {
				rows = append(rows, solver.Constraint{Name: fields[0], Sense: solver.Sense(fields[3]), RHS: number(fields[4])})
			}
			c := &rows[len(rows)-1]
			c.Variables, c.Coefficients = append(c.Variables, int(number(fields[1]))), append(c.Coefficients, number(fields[2]))
		}
		got, err := Minimize(background, must(NewQuadratic(background, n, terms)), Region{Constraints: rows}, Settings{})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if math.Abs(got.Value/want-1) > 1e-7 || !(got.Gap < 1e-7*math.Abs(want)) || got.Status != Converged {
			t.Errorf("%s: got %v with the gap %v (%s), want %v", name, got.Value, got.Gap, got.Status, want)
		}
	}
}
