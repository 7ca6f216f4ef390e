// Command bench runs each benchmark beside its peer, on the same data, and
// prints a Markdown table. See docs/performance.md.
//
//	go run ./bench [-only REGEXP] [-data FOLDER]
package main

import (
	"cmp"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
)

// A benchmark compares one way of ours with one peer.
type benchmark struct {
	// name is short and stable, for -only; work says what is done.
	name, work string
	// prepare makes the data that both sides read, unless it is there already.
	prepare    func(w workspace) error
	ours, peer side
	target     target
}

var benchmarks []benchmark

// register is called from the init of each family's file.
func register(more ...benchmark) { benchmarks = append(benchmarks, more...) }

func main() {
	log.SetFlags(0)
	only := flag.String("only", "", "run the benchmarks whose name matches this regular expression")
	data := flag.String("data", "", "keep the generated data in this folder, for the next run (default: a temporary one)")
	child := flag.String("side", "", "internal: measure one side, given as NAME/ours or NAME/peer, in this process")
	flag.Parse()

	var err error
	if *child != "" {
		err = measureHere(*child, workspace(*data))
	} else {
		err = runAll(*only, *data)
	}
	if err != nil {
		log.Fatal("bench: ", err)
	}
}

func runAll(only, data string) error {
	pattern, err := regexp.Compile(only)
	if err != nil {
		return err
	}
	chosen := slices.DeleteFunc(benchmarks, func(b benchmark) bool { return !pattern.MatchString(b.name) })
	if len(chosen) == 0 {
		return fmt.Errorf("no benchmark's name matches %q", only)
	}
	slices.SortStableFunc(chosen, func(a, b benchmark) int { return cmp.Compare(a.name, b.name) })
	if data == "" {
		if data, err = os.MkdirTemp("", "duckwolfe-bench"); err != nil {
			return err
		}
		defer os.RemoveAll(data)
	} else if err := os.MkdirAll(data, 0o755); err != nil {
		return err
	}

	fmt.Print(tableHeader)
	for _, b := range chosen {
		row, err := b.run(workspace(data))
		if err != nil {
			return fmt.Errorf("%s: %w", b.name, err)
		}
		fmt.Println(row)
	}
	return nil
}
