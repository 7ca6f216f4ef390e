package chart

import (
	"bytes"
	"database/sql"
	"encoding/xml"
	"image/png"
	"io"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
	"github.com/duckwolfe/duckwolfe/internal/cli/result"
)

// newChart takes columns as "name TYPE, ..." and each row as its cells between bars.
func newChart(t *testing.T, spec Spec, heads string, lines ...string) *Chart {
	t.Helper()
	var columns []result.Column
	for head := range strings.SplitSeq(heads, ", ") {
		name, typeName, _ := strings.Cut(head, " ")
		columns = append(columns, result.Column{Name: name, Type: typeName, Kind: map[string]result.Kind{"DOUBLE": result.Number}[typeName]})
	}
	rows := make([]result.Row, len(lines))
	for i, line := range lines {
		for cell := range strings.SplitSeq(line, "|") {
			rows[i] = append(rows[i], sql.NullString{String: cell, Valid: cell != "NULL"})
		}
	}
	c, err := New(columns, rows, spec)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func TestUsualColumnsAreChosen(t *testing.T) {
	c := newChart(t, Spec{LogY: true}, "per TEXT, item DOUBLE, rank DOUBLE, gain DOUBLE, value DOUBLE",
		"a|9|2|9|4", "b|9|1|9|5", "a|9|1|9|3", "a|9|3|9|NULL", "a|9|4|9|nan", "a|9|5|9|0")
	want := []series{{"a", []point{{1, 3}, {2, 4}}}, {"b", []point{{1, 5}}}}
	if !reflect.DeepEqual(c.series, want) || c.Skipped != 3 {
		t.Errorf("got %v, with %d skipped", c.series, c.Skipped)
	}
}

func TestText(t *testing.T) {
	c := newChart(t, Spec{Style: "points", LogY: true}, "x DOUBLE, y DOUBLE", "0|1", "2|100", "4|10000")
	want := `y
10000 ┤          *
 1000 ┤
  100 ┤     *
   10 ┤
    1 ┤*
      └┬─┬──┬──┬─┬
       0 1  2  3 4
           x
`
	if got := c.Text(Screen{Width: 19, Height: 11}); got != want {
		t.Errorf("got:\n%s\nwant:\n%s", got, want)
	}
}

func TestAwkwardRangesDraw(t *testing.T) {
	for _, rows := range [][]string{
		{"1|1"}, {"1|5", "2|5"}, {"1|1", "2|1.0000000000000002"}, {"1e-140|1e-140", "1e140|1e140"},
		{"1|1e308", "2|-1e308", "3|1"}, {"1|1000000.001", "2|1000000.002"}, {"1|1", "2|1e-320"},
	} {
		for _, log := range []bool{false, true} {
			c := newChart(t, Spec{LogX: log, LogY: log}, "a DOUBLE, b DOUBLE", rows...)
			var svg strings.Builder
			if err := c.WriteSVG(&svg); err != nil || strings.Contains(svg.String(), "NaN") {
				t.Errorf("%q, log %v: a broken SVG, %v", rows, log, err)
			}
			text := c.Text(Screen{Width: 60, Height: 20})
			if strings.Count(text, "┤") < 2 || slices.ContainsFunc(strings.Split(text, "\n"), func(l string) bool { return render.Width(l) > 60 }) {
				t.Errorf("%q, log %v:\n%s", rows, log, text)
			}
		}
	}
}

func TestDatesAndNames(t *testing.T) {
	for heads, want := range map[string]string{"day DATE, n DOUBLE": "2020-0", "day TEXT, n DOUBLE": "2020-12-31"} {
		if got := newChart(t, Spec{}, heads, "2020-01-01|1", "2020-12-31|2").Text(Screen{Width: 80, Height: 20}); !strings.Contains(got, want) {
			t.Errorf("%s:\n%s", heads, got)
		}
	}
}

func TestMarkupStaysText(t *testing.T) {
	const name = "</text><a>&\x1b[2J"
	c := newChart(t, Spec{Title: name}, "per TEXT, "+name+" TEXT, y DOUBLE", name+"|"+name+"|1", "b|c|2")
	var svg, image bytes.Buffer
	if err := c.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	found := 0
	for decoder := xml.NewDecoder(&svg); ; {
		token, err := decoder.Token()
		if err == io.EOF {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		if text, ok := token.(xml.CharData); ok && string(text) == `</text><a>&\x1b[2J` {
			found++
		}
	}
	if found != 4 {
		t.Errorf("the name is text %d times, not as title, label, tick and legend", found)
	}
	if text := c.Text(Screen{Width: 80, Height: 20}); strings.Contains(text, "\x1b") {
		t.Errorf("%q", text)
	}
	if err := c.WritePNG(&image); err != nil {
		t.Fatal(err)
	}
	if _, err := png.Decode(&image); err != nil {
		t.Error(err)
	}
}
