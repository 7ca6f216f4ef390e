// Command bare is a host for the extension's tests: stock duckdb-go, with none of
// duckwolfe linked in. It answers each line of SQL, a JSON string, with a line of JSON.
package main

import (
	"database/sql"
	"encoding/json"
	"log"
	"os"

	_ "github.com/duckdb/duckdb-go/v2"

	"github.com/duckwolfe/duckwolfe/tests/hosts"
)

func main() {
	db, err := sql.Open("duckdb", "?allow_unsigned_extensions=true&autoinstall_known_extensions=false")
	if err != nil {
		log.Fatal(err)
	}
	defer db.Close()
	db.SetMaxOpenConns(1)
	in, out := json.NewDecoder(os.Stdin), json.NewEncoder(os.Stdout)
	for query := ""; in.Decode(&query) == nil; {
		var answer hosts.Answer
		if answer.Rows, err = hosts.Rows(db, query); err != nil {
			answer.Error = err.Error()
		}
		if err := out.Encode(answer); err != nil {
			log.Fatal(err)
		}
	}
}
