package chart

import (
	"bytes"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

// Every level text must stay in the picture when it is set in a monospaced font, whose letters are 0.6 em wide.
func TestSVGTextFitsInAWideFont(t *testing.T) {
	c := newChart(t, Spec{Title: strings.Repeat("a long title ", 12), Series: "name"}, "name TEXT, x DOUBLE, y DOUBLE",
		"little batch, b = 1111|1|1000000", "little batch, b = 1111|1000000|1", "short|2|2")
	var svg bytes.Buffer
	if err := c.WriteSVG(&svg); err != nil {
		t.Fatal(err)
	}
	text := regexp.MustCompile(`(?m)^(<g transform="rotate.*\n)?<text x="([-\d.]+)"[^>]*text-anchor:(\w+);[^>]*font-size:(\d+)px">(.*)<`)
	texts := text.FindAllStringSubmatch(svg.String(), -1)
	for _, match := range texts {
		x, _ := strconv.ParseFloat(match[2], 64)
		size, _ := strconv.ParseFloat(match[4], 64)
		width := 0.6 * size * float64(utf8.RuneCountInString(match[5]))
		left := x - width*map[string]float64{"middle": 0.5, "end": 1}[match[3]]
		if match[1] == "" && (left < 0 || left+width > float64(imageWidth)) {
			t.Errorf("%q runs from %v to %v", match[5], left, left+width)
		}
	}
	if len(texts) < 8 || len(texts) != strings.Count(svg.String(), "<text") {
		t.Errorf("only %d texts have an anchor", len(texts))
	}
}
