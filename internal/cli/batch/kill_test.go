//go:build unix

package batch

import (
	"context"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
	"time"
)

// TestMain lets the test binary stand in for the command.
func TestMain(m *testing.M) {
	line := os.Getenv("DUCKWOLFE_TEST_BATCH")
	if line == "" {
		os.Exit(m.Run())
	}
	if os.Getenv("DUCKWOLFE_TEST_FULL_DISK") != "" {
		if err := syscall.Setrlimit(syscall.RLIMIT_FSIZE, &syscall.Rlimit{Cur: 20_000, Max: 20_000}); err != nil {
			panic(err)
		}
	}
	os.Exit(Main(context.Background(), strings.Fields(line), os.Stdout, os.Stderr))
}

func child(t *testing.T, line string, environment ...string) *exec.Cmd {
	self, err := os.Executable()
	must(t, err)
	cmd := exec.Command(self)
	cmd.Env = append(append(os.Environ(), environment...), "DUCKWOLFE_TEST_BATCH="+line)
	return cmd
}

// outputs gives the hash of each file that a user sees in a folder.
func outputs(t *testing.T, folder string) map[string]string {
	paths, err := filepath.Glob(folder + "/[^.]*")
	must(t, err)
	hashes := map[string]string{}
	for _, path := range paths {
		hashes[filepath.Base(path)], err = hashFile(context.Background(), path)
		must(t, err)
	}
	return hashes
}

// wideJob spends much of its time writing.
const wideJob = `SELECT item, md5((i * getvariable('k'))::VARCHAR) AS filler
	FROM scg_select(input, 1), range(50000) t(i) ORDER BY i`

func workInWideJob(t *testing.T) {
	workIn(t, "job.sql", wideJob)
	for i := range 3 {
		save(t, fmt.Sprintf("in/%d.csv", i), fmt.Sprintf("user,item\n1,%d\n", i))
	}
}

func TestKilledJobsLeaveWholeOutputs(t *testing.T) {
	kills := 2
	if os.Getenv("DUCKWOLFE_LONG") != "" {
		kills = 25
	}
	for _, mode := range []string{"%s --each --format csv", "%s/all.parquet"} {
		workInWideJob(t)
		line := func(folder string, k int) string {
			return fmt.Sprintf("job.sql --input in/*.csv --output "+mode+" --set k=%d", folder, k)
		}
		var undisturbed [2]map[string]string
		var span time.Duration
		for k := range undisturbed {
			start := time.Now()
			must(t, child(t, line("out", k+1)).Run())
			span, undisturbed[k] = time.Since(start), outputs(t, "out")
		}
		random := rand.New(rand.NewPCG(1, 2))
		for round, killed := 0, 0; killed < kills; round++ {
			k := round % 2 // so each run replaces the outputs of the one before
			cmd := child(t, line("out", k+1))
			must(t, cmd.Start())
			time.Sleep(time.Duration(random.Float64() * float64(span)))
			must(t, cmd.Process.Kill())
			if cmd.Wait() != nil {
				killed++
			} else {
				span -= span / 10
			}
			found := outputs(t, "out")
			for name := range undisturbed[k] {
				if found[name] != undisturbed[0][name] && found[name] != undisturbed[1][name] {
					t.Fatalf("%s: round %d left a partial %s", mode, round, name)
				}
			}
			command(t, line("out", k+1), 0)
			left, _ := filepath.Glob("out/.*.partial")
			if !maps.Equal(outputs(t, "out"), undisturbed[k]) || len(found) != len(undisturbed[k]) || len(left) > 0 {
				t.Fatalf("%s: round %d: the rerun differs from an undisturbed run, or left %v", mode, round, left)
			}
		}
	}
}

func TestFullDiskKeepsTheEarlierOutput(t *testing.T) {
	workInWideJob(t)
	for _, output := range []string{"out/x.csv", "out/x.parquet", "out/x.json"} {
		save(t, output, "earlier")
		said, err := child(t, "job.sql --input in/0.csv --set k=1 --output "+output, "DUCKWOLFE_TEST_FULL_DISK=1").CombinedOutput()
		if left, _ := filepath.Glob("out/.*"); err == nil || !strings.Contains(string(said), "File too large") || len(left) > 0 {
			t.Errorf("%s: got %v and %s, and left %v", output, err, said, left)
		}
		wantFile(t, output, "earlier")
	}
}

func TestInterruptCleansUp(t *testing.T) {
	workIn(t, "job.sql", "SELECT sum(hash(i)) FROM range(1000000000000) t(i)", "a.csv", "a\n1\n", "out/x.csv", "earlier")
	cmd := child(t, "job.sql --input a.csv --output out/x.csv")
	must(t, cmd.Start())
	defer cmd.Process.Kill()
	for deadline := time.Now().Add(time.Minute); time.Now().Before(deadline); time.Sleep(10 * time.Millisecond) {
		if _, err := os.Stat("out/.x.csv.partial"); err == nil {
			break
		}
	}
	must(t, cmd.Process.Signal(syscall.SIGTERM))
	cmd.Wait()
	if left, _ := filepath.Glob("out/.*"); cmd.ProcessState.ExitCode() != exitInterrupted || len(left) > 0 {
		t.Errorf("got %v, and left %v", cmd.ProcessState, left)
	}
	wantFile(t, "out/x.csv", "earlier")
}
