// Command loadable is the body of the loadable extension, which
// cmd/duckwolfe-extension builds as a shared library.
package main

import _ "github.com/duckwolfe/duckwolfe/udf/loadable"

func main() {}
