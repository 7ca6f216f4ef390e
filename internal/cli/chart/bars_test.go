package chart

import (
	"bytes"
	"strings"
	"testing"
)

func TestBars(t *testing.T) {
	c := newChart(t, Spec{Style: Bars}, "name TEXT, y DOUBLE", "up|8", "down|-2.5", "<b>|0.5", "none|0")
	want := `        y
up      8      │████████████████
down -2.5 █████│
<b>   0.5      │█
none    0      │
`
	if got := c.Text(Screen{Width: 34}); got != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
	var svg bytes.Buffer
	if err := c.WriteSVG(&svg); err != nil || !strings.Contains(svg.String(), "&lt;b&gt;") {
		t.Errorf("the names are not text in the SVG (%v)", err)
	}
}
