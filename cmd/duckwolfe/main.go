// Command duckwolfe is a DuckDB shell with duckwolfe's functions, and a runner
// of batch jobs. See docs/shell.md, or run duckwolfe -help.
package main

import (
	"context"
	"os"

	"github.com/duckwolfe/duckwolfe/internal/cli/batch"
	"github.com/duckwolfe/duckwolfe/internal/cli/shell"
)

func main() {
	if len(os.Args) > 1 && os.Args[1] == "batch" {
		os.Exit(batch.Main(context.Background(), os.Args[2:], os.Stdout, os.Stderr))
	}
	os.Exit(shell.Main(context.Background(), os.Args[1:], os.Stdin, os.Stdout, os.Stderr))
}
