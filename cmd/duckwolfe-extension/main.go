// Command duckwolfe-extension builds the extension that stock DuckDB can LOAD.
// Run it in a clone; see docs/extension.md.
//
//	go run ./cmd/duckwolfe-extension [-goos OS] [-goarch ARCH] DIR
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
)

const (
	// DuckDB finds the entry point by the file's name.
	fileName = "duckwolfe.duckdb_extension"
	version  = "v0.3.0"
	// apiVersion is also the oldest DuckDB that loads the file.
	apiVersion = "v1.5.6"
)

// platforms gives DuckDB's name for each GOOS/GOARCH.
var platforms = map[string]string{
	"linux/amd64": "linux_amd64", "linux/arm64": "linux_arm64",
	"darwin/amd64": "osx_amd64", "darwin/arm64": "osx_arm64",
	"windows/amd64": "windows_amd64", "windows/arm64": "windows_arm64",
}

func main() {
	log.SetFlags(0)
	goos := flag.String("goos", cmp.Or(os.Getenv("GOOS"), runtime.GOOS), "the GOOS to build for; $CC must then be a compiler for it")
	goarch := flag.String("goarch", cmp.Or(os.Getenv("GOARCH"), runtime.GOARCH), "the GOARCH to build for")
	platform := flag.String("platform", "", "what PRAGMA platform gives in the host, if not the usual name, such as windows_amd64_mingw for R")
	flag.Usage = func() {
		log.Printf("Usage: duckwolfe-extension [flags] DIR\n\nWrites DIR/%s.\n\n", fileName)
		flag.PrintDefaults()
	}
	if flag.Parse(); flag.NArg() != 1 {
		flag.Usage()
		os.Exit(2)
	}
	path := filepath.Join(flag.Arg(0), fileName)
	if err := build(path, *goos, *goarch, cmp.Or(*platform, platforms[*goos+"/"+*goarch])); err != nil {
		log.Fatal("duckwolfe-extension: ", err)
	}
	fmt.Println(path)
}

// build replaces the file in one step, since a running host may have the old one mapped.
func build(path, goos, goarch, platform string) error {
	if platform == "" || len(platform) > fieldSize {
		return fmt.Errorf("DuckDB has no known platform for %s/%s: pass -platform with what PRAGMA platform gives there", goos, goarch)
	}
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		return err
	}
	scratch, err := os.MkdirTemp(filepath.Dir(path), ".building")
	if err != nil {
		return err
	}
	defer os.RemoveAll(scratch)
	library := filepath.Join(scratch, fileName)
	cmd := exec.Command("go", "build", "-buildmode=c-shared", "-ldflags=-s -w", "-o", library, "github.com/duckwolfe/duckwolfe/ext/loadable")
	cmd.Env, cmd.Stderr = append(os.Environ(), "CGO_ENABLED=1", "GOOS="+goos, "GOARCH="+goarch), os.Stderr
	if err := cmd.Run(); err != nil {
		return fmt.Errorf("go build failed (%w): run this in a clone of duckwolfe, with a C compiler for %s/%s in $CC", err, goos, goarch)
	}
	file, err := os.OpenFile(library, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = file.Write(footer(platform))
	if err := errors.Join(err, file.Close()); err != nil {
		return err
	}
	return os.Rename(library, path)
}

const fieldSize, signatureSize = 32, 256

// footer is the metadata that DuckDB reads from the end of the file, with no signature.
// It starts as a custom section of WebAssembly does, on every platform.
func footer(platform string) []byte {
	data := []byte("\x00\x93\x04\x10duckdb_signature\x80\x04")
	const metadataVersion = "4"
	for _, field := range []string{"", "", "", "C_STRUCT", version, apiVersion, platform, metadataVersion} {
		data = append(append(data, field...), make([]byte, fieldSize-len(field))...)
	}
	return append(data, make([]byte, signatureSize)...)
}
