// Command duckwolfe-cluster runs scg_select and sfw_solve over sharded Parquet
// on Apache Beam. See docs/cluster.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log/slog"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/apache/beam/sdks/v2/go/pkg/beam"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/options/jobopts"
	"github.com/apache/beam/sdks/v2/go/pkg/beam/runners"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/dataflow"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/flink"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/prism"
	_ "github.com/apache/beam/sdks/v2/go/pkg/beam/runners/spark"
	_ "gocloud.dev/blob/gcsblob"
	_ "gocloud.dev/blob/s3blob"

	"github.com/duckwolfe/duckwolfe/cluster/internal/flow"
	"github.com/duckwolfe/duckwolfe/cluster/internal/job"
)

func main() {
	spec, err := parse(os.Args[1:])
	if err == nil {
		err = run(context.Background(), spec)
	}
	if err != nil && !errors.Is(err, flag.ErrHelp) {
		fmt.Fprintln(os.Stderr, "duckwolfe-cluster:", flow.Cause(err))
		os.Exit(1)
	}
}

const runnerHelp = `choose a runner with --runner:
  prism      in this process, for trying a job out; it opens a port on every interface
  flink      with --endpoint, the address of a Beam job server
  spark      likewise
  universal  likewise, for any other portable runner
  dataflow   with --project, --region and --staging_location
On one machine, "duckwolfe batch" is simpler and faster`

const prismWarning = "warning: Prism opens its job port on every network interface, with no authentication, " +
	"and runs whatever is submitted there: use it only on a trusted network, or in a network namespace"

// chooseRunner takes Beam's long names too, such as FlinkRunner.
func chooseRunner(name string) (string, error) {
	short := strings.TrimSuffix(strings.ToLower(name), "runner")
	switch {
	case name == "":
		return "", errors.New(runnerHelp)
	case !slices.Contains([]string{"prism", "flink", "spark", "universal", "portable", "dataflow"}, short):
		return "", fmt.Errorf("unknown runner %q: %s", name, runnerHelp)
	case short == "prism" && *jobopts.Endpoint == "" && *jobopts.Async:
		return "", errors.New("async would end Prism, which runs in this process, before the job: leave it out")
	}
	return short, nil
}

// warnings keeps back Prism's running commentary, and its many copies of the error that ends a job.
type warnings struct{ slog.Handler }

func (warnings) Enabled(_ context.Context, level slog.Level) bool { return level == slog.LevelWarn }
func (w warnings) WithAttrs([]slog.Attr) slog.Handler             { return w }
func (w warnings) WithGroup(string) slog.Handler                  { return w }

func run(ctx context.Context, spec job.Spec) error {
	runner, err := chooseRunner(*runners.Runner)
	if err != nil {
		return err
	}
	pipeline, err := job.Pipeline(ctx, spec)
	if err != nil {
		return err
	}
	if runner == "prism" && *jobopts.Endpoint == "" {
		fmt.Fprintln(os.Stderr, prismWarning)
		slog.SetDefault(slog.New(warnings{slog.NewTextHandler(os.Stderr, nil)}))
	}
	result, err := beam.Run(ctx, runner, pipeline)
	if err != nil || result == nil || *jobopts.Async {
		return err
	}
	counters := flow.Counters(result)
	for _, name := range slices.Sorted(maps.Keys(counters)) {
		fmt.Printf("%-26s %d\n", name, counters[name])
	}
	// Beam reports a cancelled job as a success. Not every runner reports counters.
	if len(counters) > 0 && counters[job.Outputs] == 0 {
		return fmt.Errorf("the job ended before it wrote %q", spec.Output)
	}
	return nil
}
