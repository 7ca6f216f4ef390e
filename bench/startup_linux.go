package main

import (
	"fmt"
	"os/exec"
	"syscall"
)

func init() {
	bare := wholeProcess("the bare driver", "bare")
	register(benchmark{
		name: "startup", work: "`duckwolfe -c \"SELECT 1\"`, the whole process", prepare: buildCommands,
		ours: wholeProcess("duckwolfe", "duckwolfe", "-c", "SELECT 1"), peer: bare,
		target: target{extraSeconds: 0.05},
	}, benchmark{
		name: "startup-macros", work: "the same with a query that needs the macros defined", prepare: buildCommands,
		ours: wholeProcess("duckwolfe", "duckwolfe", "-c", "SELECT count(*) FROM duckwolfe_functions()"), peer: bare,
	})
}

const module = "github.com/duckwolfe/duckwolfe"

func buildCommands(w workspace) error {
	return goTool("build", "-o", w.path("bin")+"/", module+"/cmd/duckwolfe", module+"/bench/bare")
}

func goTool(arguments ...string) error {
	if output, err := exec.Command("go", arguments...).CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
}

// wholeProcess is a side that times one of the built commands from start to exit.
func wholeProcess(label, name string, args ...string) side {
	return side{label: label, run: func(w workspace) (measurement, error) {
		var kilobytes int64
		m, err := repeat(func() (value, seconds float64, err error) {
			command := exec.Command(w.path("bin/"+name), args...)
			if err = command.Run(); err == nil {
				kilobytes = command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss
			}
			return 0, 0, err
		})
		m.PeakMB = float64(kilobytes) / 1024
		return m, err
	}}
}
