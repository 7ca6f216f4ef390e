package main

import (
	"bytes"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"sync"
	"testing"

	_ "gocloud.dev/blob/fileblob" // stands in for a bucket
)

// The test binary is also the command. SQL runs in the shell, which is built
// from the parent module, so that this one needs no cgo.

const asCommand = "DUCKWOLFE_TEST_AS_COMMAND"

var scratch string

func TestMain(m *testing.M) {
	if os.Getenv(asCommand) != "" {
		main()
		return
	}
	var err error
	if scratch, err = os.MkdirTemp("", "duckwolfe-cluster"); err != nil {
		panic(err)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

var buildShell = sync.OnceValue(func() error {
	build := exec.Command("go", "build", "-o", filepath.Join(scratch, "duckwolfe"), "./cmd/duckwolfe")
	build.Dir, build.Env = "../../..", append(os.Environ(), "CGO_ENABLED=1")
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("%w: %s", err, output)
	}
	return nil
})

// folder is where one test keeps its files and runs its commands.
type folder struct {
	*testing.T
	path string
}

func newFolder(t *testing.T) folder { return folder{t, t.TempDir()} }

// onPrism is newFolder for a test that starts Prism.
func onPrism(t *testing.T) folder {
	interfaces, err := net.Interfaces()
	reachable := func(i net.Interface) bool { return i.Flags&net.FlagLoopback == 0 && i.Flags&net.FlagUp != 0 }
	if err != nil || slices.ContainsFunc(interfaces, reachable) {
		t.Skip("Prism opens a port on every interface, and there is more than loopback here: " +
			"run under unshare -n sh -c 'ip link set lo up && go test ./...'")
	}
	t.Parallel()
	return newFolder(t)
}

func (f folder) execute(program string, arguments ...string) (stdout, stderr string, err error) {
	var out, problems bytes.Buffer
	cmd := exec.CommandContext(f.Context(), program, arguments...)
	cmd.Dir, cmd.Stdout, cmd.Stderr = f.path, &out, &problems
	cmd.Env = append(os.Environ(), asCommand+"=1", "TZ=UTC", "TMPDIR="+scratch)
	err = cmd.Run()
	return out.String(), problems.String(), err
}

// sql gives the rows of a script as CSV, without the first line.
func (f folder) sql(format string, arguments ...any) string {
	f.Helper()
	if err := buildShell(); err != nil {
		f.Fatal(err)
	}
	script := fmt.Sprintf(format, arguments...)
	stdout, stderr, err := f.execute(filepath.Join(scratch, "duckwolfe"), "-csv", "-c", script)
	if err != nil {
		f.Fatalf("%s\n%v: %s", script, err, stderr)
	}
	_, rows, _ := strings.Cut(stdout, "\n")
	return strings.TrimSpace(rows)
}

// holds fails unless a query gives one row in which every column is true.
func (f folder) holds(format string, arguments ...any) {
	f.Helper()
	if got := f.sql(format, arguments...); slices.ContainsFunc(strings.Split(got, ","), func(cell string) bool { return cell != "true" }) {
		f.Errorf("%s\ngave %s", fmt.Sprintf(format, arguments...), got)
	}
}

// shard deals the rows of a query into files under in/, by a hash of the whole row.
func (f folder) shard(files int, query string) {
	f.Helper()
	f.sql("COPY (SELECT *, hash(q) %% %d AS shard FROM (%s) q) TO 'in' (FORMAT parquet, PARTITION_BY shard)", files, query)
	found, err := filepath.Glob(filepath.Join(f.path, "in/*/*.parquet"))
	for i, name := range found {
		err = errors.Join(err, os.Rename(name, filepath.Join(f.path, fmt.Sprintf("in/%02d.parquet", i))))
	}
	if err != nil || len(found) != files {
		f.Fatalf("made %d files: %v", len(found), err)
	}
}

func (f folder) command(line string) (stdout, stderr string, err error) {
	self, err := os.Executable()
	if err != nil {
		f.Fatal(err)
	}
	return f.execute(self, strings.Fields(line)...)
}

const files = " --input in/*.parquet --output out.parquet --runner prism"

// job runs a command from in/ to out.parquet, and gives its counters.
func (f folder) job(line string) map[string]int64 {
	f.Helper()
	if !strings.Contains(line, "--input") {
		line += files
	}
	stdout, stderr, err := f.command(line)
	if err != nil || !strings.Contains(stderr, prismWarning) {
		f.Fatalf("%s\n%v: %s", line, err, stderr)
	}
	counters := map[string]int64{}
	for pair := range slices.Chunk(strings.Fields(stdout), 2) {
		counters[pair[0]], _ = strconv.ParseInt(pair[1], 10, 64)
	}
	return counters
}

// refuses wants a command to fail with a last line that says something.
func (f folder) refuses(line, want string) {
	f.Helper()
	_, stderr, err := f.command(line)
	if _, last, _ := strings.Cut("\n"+stderr, "\nduckwolfe-cluster: "); err == nil || !strings.Contains(last, want) {
		f.Errorf("%s\nwant %q, got %v: %s", line, want, err, stderr)
	}
}

func (f folder) read(name string) []byte {
	f.Helper()
	data, err := os.ReadFile(filepath.Join(f.path, name))
	if err != nil {
		f.Fatal(err)
	}
	return data
}

func (f folder) write(name string, data []byte) {
	f.Helper()
	if err := os.WriteFile(filepath.Join(f.path, name), data, 0o666); err != nil {
		f.Fatal(err)
	}
}
