package tests

import (
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

// The test runs itself again, since a peak belongs to a whole process.
func TestStreaming200MillionRows(t *testing.T) {
	switch os.Getenv("DUCKWOLFE_LONG") {
	case "":
		t.Skip("set DUCKWOLFE_LONG=1 to run it")
	case "alone":
	default:
		again := exec.Command(os.Args[0], "-test.v", "-test.run", "^"+t.Name()+"$")
		again.Env = append(os.Environ(), "DUCKWOLFE_LONG=alone")
		output, err := again.CombinedOutput()
		if t.Logf("%s", output); err != nil {
			t.Error(err)
		}
		return
	}

	var features []string
	for j := range 10 { // six bits of one hash each
		features = append(features, fmt.Sprintf("((h >> %d) & 63)::DOUBLE / 32 AS x%d", 6*j, j))
	}
	db := open(t)
	mustQuery(t, db, `CREATE VIEW generated AS
		SELECT * EXCLUDE (h), 3 + x0 - 0.5 * x1 + 0.25 * x7 + ((h >> 60)::DOUBLE - 7.5) / 4 AS y
		FROM (SELECT h, `+strings.Join(features, ", ")+` FROM (SELECT hash(i) AS h FROM range(200000000) t(i)))`)
	var (
		rows int
		miss float64
	)
	err := db.QueryRow(`SELECT rows, list_max([abs(w.weight - [1, -0.5, 0, 0, 0, 0, 0, 0.25, 0, 0, 3][i]) FOR w, i IN weights])
		FROM sfw_run(generated, 'y', stream := true)`).Scan(&rows, &miss)
	if err != nil {
		t.Fatal(err)
	}
	peak, err := strconv.Atoi(string(regexp.MustCompile(`VmHWM:\s*(\d+)`).FindSubmatch(readFile(t, "/proc/self/status"))[1]))
	if t.Logf("weights within %.2g, peak %d MB", miss, peak>>10); err != nil || rows != 200_000_000 || miss > 0.02 || peak>>10 >= 500 {
		t.Errorf("want all %d rows, weights within 0.02 and under 500 MB (%v)", rows, err)
	}
}
