package tabular

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"math/rand/v2"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

// oneFile has the same content under every path.
type oneFile []byte

func (f oneFile) Open(string) (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(f)), nil }

// readAll gives every cell as text, and "" for NULL.
func readAll(t testing.TB, content []byte, options Options) (rows [][]string, err error) {
	table, err := Inspect(oneFile(content), []string{"f"}, options)
	if err != nil {
		return nil, err
	}
	return scanAll(t, table, content, nil)
}

func scanAll(t testing.TB, table *Table, content []byte, notice func(string)) (rows [][]string, err error) {
	var row []string
	var columns []int
	var vectors []Vector
	for i := range table.Columns {
		columns = append(columns, i)
		vectors = append(vectors, Vector{
			Integers: make([]int64, 1), Numbers: make([]float64, 1),
			SetText: func(_ int, text []byte) { row[i] = string(text) },
			SetNull: func(int) { row[i] = "" },
		})
	}
	scan := table.Scan(oneFile(content), columns)
	defer scan.Close()
	scan.Notice = notice
	for reader := scan.Reader(); ; rows = append(rows, row) {
		const unset = "\xff"
		row = strings.Split(strings.Repeat(","+unset, len(columns)), ",")[1:]
		if n, err := reader.Read(vectors, 1); n == 0 {
			return rows, err
		}
		for i, column := range table.Columns {
			switch {
			case row[i] == unset && column.Type == Integer:
				row[i] = fmt.Sprint(vectors[i].Integers[0])
			case row[i] == unset && column.Type == Number:
				row[i] = fmt.Sprint(vectors[i].Numbers[0])
			case !utf8.ValidString(row[i]):
				t.Fatalf("the cell %q is not UTF-8", row[i])
			}
		}
	}
}

// FuzzSniff checks that any bytes give an error or valid text, and that an
// added byte-order mark or last line end changes no row.
func FuzzSniff(f *testing.F) {
	for _, seed := range []string{
		"user,item,rating\n1,007,4.5\n", "Title\r\n\r\na;b\r\n1;2,5\r\n", "1::2::3\n", "\xff\xfea\x00\t\x00b\x00", "sep=|\na|\"b\n\"\"\"|\n",
		"1 2  3\n4 5 6", ",0,1\n0,1.5,NA\n", "a,b\n\"[1, 2]\",2024-01-31 10:00:00+01\ncaf\xe9,true\n", "PK\x03\x04", "\x1f\x8b",
	} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, content []byte) {
		rows, err := readAll(t, content, Options{})
		if err != nil || !isASCII(content) || bytes.IndexByte(content, 0) >= 0 {
			return
		}
		again, err := readAll(t, []byte(utf8Mark+string(content)+"\n"), Options{})
		if err != nil || !reflect.DeepEqual(rows, again) {
			t.Errorf("got %q, and then %q, %v", rows, again, err)
		}
	})
}

// FuzzBlocks checks that where a block ends makes no difference to the records.
func FuzzBlocks(f *testing.F) {
	f.Add([]byte("a,\"b\r\n\"\"\",c\r\n5\" x,\"y\"z\n\"\n\",1\n"), 3)
	f.Fuzz(func(t *testing.T, content []byte, size int) {
		split := func(size int) (found []string) {
			source := &file{text: bytes.NewReader(content), separator: ",", line: 1}
			for b := (block{}); source.nextBlock(&b, size) == nil; {
				for b.next() {
					found = append(found, fmt.Sprint(b.place(), b.cells, b.unclosed))
				}
			}
			return found
		}
		if whole, parts := split(len(content)+1), split(1+size&63); !reflect.DeepEqual(whole, parts) {
			t.Errorf("got %q in one block, and %q in several", whole, parts)
		}
	})
}

func randomTable(random *rand.Rand) (rows [][]string) {
	words := []string{"tea", "oat milk", "a, b", `5" disk`, "x;y", "two\nlines", "Zoë", "A|B"}
	kinds := []func() string{
		func() string { return fmt.Sprint(random.IntN(5000) - 9) },
		func() string { return fmt.Sprint(float64(4*random.IntN(5000)+1) / 4) },
		func() string { return fmt.Sprintf("0%02d", random.IntN(30)) },
		func() string { return words[random.IntN(len(words))] },
	}
	columns := []int{random.IntN(2)}
	for range 1 + random.IntN(4) {
		columns = append(columns, random.IntN(len(kinds)))
	}
	random.Shuffle(len(columns), func(i, j int) { columns[i], columns[j] = columns[j], columns[i] })
	for i := range 2 + random.IntN(20) {
		rows = append(rows, make([]string, len(columns)))
		for j, kind := range columns {
			if i < 2 || j == 0 || random.IntN(10) > 0 {
				rows[i][j] = kinds[kind]()
			}
		}
	}
	return rows
}

// The standard library writes random tables in random forms.
func TestRandomTablesReadBack(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 1000 {
		want := randomTable(random)
		var content bytes.Buffer
		w := csv.NewWriter(&content)
		w.Comma = rune(",;\t"[random.IntN(3)])
		if random.IntN(4) > 0 {
			content.WriteString([]string{"", "", "Sales by shop\n", "Sales\n\n", "# made by hand\n# today\n"}[random.IntN(5)])
			w.Write([]string{"a", "b c", "Dee", "e", "f"}[:len(want[0])])
		}
		decimalCommas := w.Comma != ',' && random.IntN(2) == 0
		for _, row := range want {
			saved := make([]string, len(row))
			for i, text := range row {
				if saved[i] = text; decimalCommas {
					saved[i] = strings.ReplaceAll(text, ".", ",")
				}
			}
			w.Write(saved)
		}
		w.Flush()
		if got, err := readAll(t, content.Bytes(), Options{}); err != nil || !reflect.DeepEqual(got, want) {
			t.Fatalf("%s\ngot %q, %v", &content, got, err)
		}
	}
}

func TestNumbersAgreeWithStrconv(t *testing.T) {
	random := rand.New(rand.NewPCG(3, 4))
	for range 50_000 {
		value := random.NormFloat64() * math.Pow10(random.IntN(30)-15)
		text := strconv.FormatFloat(value, "fge"[random.IntN(3)], random.IntN(21)-1, 64)
		want, _ := strconv.ParseFloat(text, 64)
		if got, ok := parseNumber([]byte(text), '.'); !ok || got != want {
			t.Fatalf("%s: got %v, %v", text, got, ok)
		}
	}
	for _, text := range []string{"", ".", "-", "1,23", "1,2345", "0x10", "1_0", "1e", "1e999", "--1", "1.2.3", "0,123"} {
		if got, ok := parseNumber([]byte(text), '.'); ok {
			t.Errorf("%q was read as %v", text, got)
		}
	}
	for text, want := range map[string]bool{
		"9223372036854775807": true, "9223372036854775808": false, "-9223372036854775808": true, "18446744073709551617": false, "-0": false,
	} {
		if got, ok := parseInteger([]byte(text)); ok != want || ok && fmt.Sprint(got) != text {
			t.Errorf("%s: got %v, %v", text, got, ok)
		}
	}
}
