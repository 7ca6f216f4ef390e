package shell

import (
	"bufio"
	"fmt"
	"io"
)

// plainReader reads entries on a terminal that cannot move its cursor.
func plainReader(stdin io.Reader, stdout io.Writer) func() (string, error) {
	lines := bufio.NewReader(stdin)
	return func() (entry string, err error) {
		for shown := prompt; ; shown = "· " {
			fmt.Fprint(stdout, shown)
			line, err := lines.ReadString('\n')
			if entry += line; err != nil || isComplete(entry) {
				return entry, err
			}
		}
	}
}
