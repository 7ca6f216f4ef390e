package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"strconv"
	"syscall"

	"github.com/duckwolfe/duckwolfe/tests/hosts"
)

func init() {
	register(benchmark{
		name: "extension", work: "default `scg_select`, MovieLens 1M, k = 40, loaded into a bare duckdb-go program",
		prepare: func(w workspace) error {
			return errors.Join(prepareMovieLens(w), goTool("run", module+"/cmd/duckwolfe-extension", w.path("bin")),
				goTool("build", "-o", w.path("bin/host"), module+"/tests/hosts/bare"))
		},
		ours: side{label: "duckwolfe", run: throughExtension}, peer: relabel("through `ext`", selectSide("ml1m", 40, "")),
		target: target{speedup: 1 / 1.2},
	})
}

func throughExtension(w workspace) (m measurement, err error) {
	host := exec.Command(w.path("bin/host"))
	stdin, inErr := host.StdinPipe()
	stdout, outErr := host.StdoutPipe()
	if err := errors.Join(inErr, outErr, host.Start()); err != nil {
		return m, err
	}
	in, out := json.NewEncoder(stdin), json.NewDecoder(stdout)
	ask := func(query string) (value float64, err error) {
		var answer hosts.Answer
		if err := errors.Join(in.Encode(w.expand(query)), out.Decode(&answer)); err != nil || len(answer.Rows) != 1 {
			return 0, fmt.Errorf("the host gave %v: %w", answer, err)
		}
		return strconv.ParseFloat(answer.Rows[0], 64)
	}
	if _, err = ask("LOAD '${DATA}/bin/duckwolfe.duckdb_extension'; SELECT 0"); err == nil {
		m, err = repeat(func() (value, seconds float64, err error) {
			value, err = ask("SELECT max(value) FROM duckwolfe.scg_select('${DATA}/ml1m.parquet', 40)")
			return value, 0, err
		})
	}
	err = errors.Join(err, stdin.Close(), host.Wait())
	m.PeakMB = float64(host.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
	return m, err
}
