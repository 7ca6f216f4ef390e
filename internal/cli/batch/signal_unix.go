//go:build unix

package batch

import (
	"os/signal"
	"syscall"
)

// ignoreFileSizeSignal makes a write beyond ulimit -f fail as on a full disk,
// where it would end the process.
func ignoreFileSizeSignal() { signal.Ignore(syscall.SIGXFSZ) }
