package main

import (
	"strings"
	"testing"
)

func TestPlotsOfFits(t *testing.T) {
	folder := t.TempDir()
	const points = `.mode trash
		CREATE TABLE t AS SELECT i % 7 AS up, i % 5 AS down, 1 AS flat, 3 * up - 4 * down + sin(i) AS y FROM range(100) t(i);
	`
	bars := succeed(t, folder, "-c", points+"FROM sfw_solve('t', 'y', 10);\n.plot\n.plot bars.svg")
	if lines := strings.Split(bars, "\n"); len(lines) != 4 || !strings.HasPrefix(lines[1], "down") || !strings.HasSuffix(lines[1], "█│") ||
		!strings.HasPrefix(lines[2], "up") || !strings.Contains(lines[2], "│█") {
		t.Errorf("want a bar to the left for down, and then one to the right for up, got\n%s", bars)
	}
	mustContain(t, read(t, folder, "bars.svg"), ">down<", ">up<")

	const path = "FROM sfw_path('t', 'y', radii := [1, 4, 7]"
	mustContain(t, succeed(t, folder, "-c", points+path+");\n.plot"), "held_out", "one error above", "chosen: 7")
	mustContain(t, succeed(t, folder, "-c", points+path+");\n.plot weight"), "* down", "o up", "chosen: 7")
	mustContain(t, succeed(t, folder, "-c", points+path+", folds := 0);\n.plot"), "* down", "o up")
}
