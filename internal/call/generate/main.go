// Command generate writes the function reference to the file that it is given.
package main

import (
	"log"
	"os"

	"github.com/duckwolfe/duckwolfe/internal/call"
)

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: generate FILE")
	}
	if err := os.WriteFile(os.Args[1], []byte(call.Reference()), 0o666); err != nil {
		log.Fatal(err)
	}
}
