package tests

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"sync"
	"testing"

	"github.com/klauspost/compress/zstd"
	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/japanese"
	"golang.org/x/text/encoding/unicode"

	"github.com/duckwolfe/duckwolfe/internal/base/monitor"
)

// saveFile writes a file under folder and gives its path as a SQL literal.
func saveFile(t testing.TB, folder, name, content string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.MkdirAll(filepath.Dir(path), 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return "'" + strings.ReplaceAll(path, "'", "''") + "'"
}

func encodeText(t *testing.T, e encoding.Encoding, text string) string {
	encoded, err := e.NewEncoder().String(text)
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

const (
	cleanHeader = "user,item,rating\n"
	cleanBody   = "1,007,4.5\n2,7,3.25\n2,café,2\n3,7,1\n4,café,1200.5\n"
	cleanFile   = cleanHeader + cleanBody
	cleanRows   = "1 | 007 | 4.5\n2 | 7 | 3.25\n2 | café | 2\n3 | 7 | 1\n4 | café | 1200.5"
)

// workbookOf gives an .xlsx file with a CSV's cells as text, from the cell B2 on.
func workbookOf(csv string) string {
	const cell = `<c t="inlineStr"><is><t>`
	rows := strings.NewReplacer(",", "</t></is></c>"+cell, "\n", "</t></is></c></row><row><c/>"+cell).Replace("\n" + csv)
	var data strings.Builder
	archive := zip.NewWriter(&data)
	for name, content := range map[string]string{
		"workbook.xml":            `<workbook><sheets><sheet name="Data" id="a"/></sheets></workbook>`,
		"_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="a.xml"/></Relationships>`,
		"a.xml":                   "<worksheet><sheetData><row>" + cell + rows + "</t></is></c></row></sheetData></worksheet>",
	} {
		part, _ := archive.Create("xl/" + name)
		part.Write([]byte(content))
	}
	archive.Close()
	return data.String()
}

// savedForms is the clean file as it may be saved.
func savedForms(t *testing.T) map[string]string {
	swap := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(cleanFile) }
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	zipper.Write([]byte(cleanFile))
	zipper.Close()
	packer, _ := zstd.NewWriter(nil)
	return map[string]string{
		"clean.csv":                   cleanFile,
		"byte-order mark.csv":         "\ufeff" + cleanFile,
		"utf-16le.csv":                encodeText(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), cleanFile),
		"utf-16be.csv":                encodeText(t, unicode.UTF16(unicode.BigEndian, unicode.UseBOM), cleanFile),
		"utf-16 unmarked.csv":         encodeText(t, unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM), cleanFile),
		"unicode text.txt":            encodeText(t, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), swap(",", "\t", "\n", "\r\n")),
		"windows-1252.csv":            encodeText(t, charmap.Windows1252, cleanFile),
		"two encodings.csv":           strings.Replace(cleanFile, "é", "\xe9", 1),
		"decomposed accent.csv":       strings.Replace(cleanFile, "é", "e\u0301", 1),
		"semicolons.csv":              swap(",", ";"),
		"decimal commas.csv":          swap(",", ";", ".", ","),
		"thousands points.csv":        swap("1200.5", "1.200,5", ",", ";", ".", ","),
		"thousands commas.csv":        swap("1200.5", `"1,200.5"`),
		"separator hint.csv":          "sep=;\n" + swap(",", ";"),
		"tabs.tsv":                    swap(",", "\t"),
		"bars.psv":                    swap(",", "|"),
		"spaces.txt":                  swap(",", "   "),
		"crlf.csv":                    swap("\n", "\r\n"),
		"cr.csv":                      swap("\n", "\r"),
		"no last line end.csv":        strings.TrimSpace(cleanFile),
		"empty rows.csv":              "\n" + swap("\n", "\n\n  \n,,\n"),
		"title.csv":                   "Ratings, third quarter\n\n" + cleanFile,
		"padded title.csv":            "Ratings,,\n,,\n" + cleanFile,
		"export details.csv":          "Report,Ratings,\nRows,5,\nExported,2024-01-31,\n\n" + cleanFile,
		"group names.csv":             "Who,,What\n" + cleanFile,
		"title and no header.csv":     "All our ratings\n" + cleanBody,
		"no header.csv":               cleanBody,
		"no header, semicolons.csv":   strings.NewReplacer(",", ";", ".", ",").Replace(cleanBody),
		"padded names.csv":            " USER , Item ,Rating  \n" + cleanBody,
		"padded cells.csv":            swap(",", " , "),
		"all in quotes.csv":           strings.TrimSuffix(`"`+swap(",", `","`, "\n", "\"\n\""), `"`),
		"trailing separator.csv":      swap("\n", ",\n"),
		"workbook.xlsx":               workbookOf(cleanFile),
		"ratings.dat":                 strings.ReplaceAll(cleanBody, ",", "::"),
		"zipped.csv.gz":               zipped.String(),
		"packed.csv.zst":              string(packer.EncodeAll([]byte(cleanFile), nil)),
		`it's "a" [b].c.d.e/x..y.CSV`: cleanFile,
	}
}

func TestSavedFormsGiveTheCleanRows(t *testing.T) {
	db, folder := open(t), t.TempDir()
	for name, content := range savedForms(t) {
		t.Run(name, func(t *testing.T) {
			if got := mustQuery(t, db, "FROM duckwolfe_read("+saveFile(t, folder, name, content)+")"); got != cleanRows {
				t.Errorf("got:\n%s", got)
			}
		})
	}
}

func TestFileContents(t *testing.T) {
	db, folder := open(t), t.TempDir()
	for i, c := range []struct{ content, options, want string }{
		{"a,b\n1,NA\n2,n/a\n3,\n4,#N/A\n5,2.5\n", "", "1 | NULL\n2 | NULL\n3 | NULL\n4 | NULL\n5 | 2.5"},
		{"item,b\napple,1\nNA,2\n\"NA\",3\n\"\",4\n", "", "apple | 1\nNULL | 2\nNA | 3\n | 4"},
		{"region,b\nEU,1\nNA,2\n", "", "EU | 1\nNA | 2"},
		{"item,b\napple,1\nNA,-99\n", ", missing := ['-99']", "apple | 1\nNA | NULL"},
		{"item,b\napple,1\nNA,2\n", ", missing := []", "apple | 1\nNA | 2"},
		{"a,b\n12345678901234567890,+4930123456\n12345678901234567891,4930123456\n", "",
			"12345678901234567890 | +4930123456\n12345678901234567891 | 4930123456"},
		{"a\n9007199254740993\n0.5\n", "", "9007199254740993\n0.5"},
		{"a,b\n\"x,\ny \"\"z\"\"\",1\n5\" disk,2\n\"Al\" Y,3\n", "", "x,\ny \"z\" | 1\n5\" disk | 2\n\"Al\" Y | 3"},
		{"1::\"Odd, The::A|B\n2::Heat, 2::C|D\n", "", "1 | \"Odd, The | A|B\n2 | Heat, 2 | C|D"},
		{"u1,i1\nu2,i7\n", "", "u1 | i1\nu2 | i7"},
		{"user,item\nann,tea\nbob,jam\n", "", "ann | tea\nbob | jam"},
		{"ann,tea\nbob,jam\n", ", header := false", "ann | tea\nbob | jam"},
		{"item\nItem 1\nItem 2\n", "", "Item 1\nItem 2"},
		{"shop,2023,2024\nann,5,9\nbob,7,2\n", "", "ann | 5 | 9\nbob | 7 | 2"},
		{"a;b\n1;1.234\n", ", decimal := ','", "1 | 1234"},
		{"a;b\n1;1,234\n", ", decimal_mark := ','", "1 | 1.234"},
		{"a;b\n0,5;1,234\n", "", "0.5 | 1.234"},
		{"2 3\n1 2 5\n", ", skip := 1", "1 | 2 | 5"},
		{"a~~b\n1~~2\n", ", separator := '~~'", "1 | 2"},
		{"a,b\n1,007\n", ", types := {'A': 'VARCHAR', 'b': 'INTEGER'}", "1 | 7"},
		{encodeText(t, japanese.ShiftJIS, "a,b\n表計算,1\n"), ", encoding := 'cp932'", "表計算 | 1"},
		{"a,b\n", "", ""},
		{"Visits, by shop\nuser,item\n1,2\n", "", "1 | 2"},
		{"Visits, by shop\n\na,b\n1,2\n", "", "1 | 2"},
		{",a,b\n0,5,6\n1,7,8\n", "", "5 | 6\n7 | 8"},
		{",a,b\n0,5,6\n1,7,8\n", ", types := {'column0': 'BIGINT'}", "0 | 5 | 6\n1 | 7 | 8"},
		{",a,b\n9,5,6\n4,7,8\n", "", "5 | 6\n7 | 8"},
		{",Unnamed: 0,a\n0,9,6\n1,4,8\n", "", "6\n8"},
		{",a,b\n4,5,6\n4,7,8\n", "", "4 | 5 | 6\n4 | 7 | 8"},
		{"a,b\n1,2\n3,4\n5,6\n", ", footer := 1", "1 | 2\n3 | 4"},
		{"a,b\n01/02/2024,1\n", ", date_order := 'MDY'", "2024-01-02 00:00:00 +0000 UTC | 1"},
		{"a,b\n1,\"[ 1.  2.e-01\n -3. ]\"\n", "", "1 | [1 0.2 -3]"},
	} {
		path := saveFile(t, folder, fmt.Sprint(i, ".csv"), c.content)
		if got := mustQuery(t, db, "FROM duckwolfe_read("+path+c.options+")"); got != c.want {
			t.Errorf("%q%s: got\n%s\nwant\n%s", c.content, c.options, got, c.want)
		}
	}
}

func wantMessage(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(strings.Split(err.Error(), "\n\nLINE")[0], part) {
			t.Errorf("want an error with %q, got %v", part, err)
		}
	}
}

func TestUnclearFilesNameTheLineTheValueAndTheOption(t *testing.T) {
	db, folder := open(t), t.TempDir()
	for i, c := range []struct{ content, options, want string }{
		{"a;b\n1;2\n2;1,234\n", "", `line 3|"1,234"|decimal :=`},
		{"a;b\n1;1.234\n", "", `line 2|"1.234"|decimal :=`},
		{"a,b\n\n" + encodeText(t, charmap.Windows1251, "Москва,1\n"), "", `line 3|\xcc\xee|encoding :=`},
		{"a,b\ncaf\xe9,1\n", ", encoding := 'utf-8'", "line 2|not valid utf-8"},
		{"x,5\n1,7\n2,9\n", "", `line 1|"x,5"|header :=`},
		{"a,b,c\r\n1,2,3\r\n4,5", "", `line 3|"4,5"|2 cells|cut off`},
		{"a,b\n1,2\n3,4,5\n6,7\n8,9\n", "", `line 3|3 cells`},
		{"a,b\n1,2\n3,\"x\n4,5\n", "", "line 3|quote"},
		{"a,b\n1,2\na,b\n3,4\n", "", "line 3|repeats the header"},
		{"a\tb\n1,2\t1.234\n", "", `line 2|"1.234"|decimal :=`},
		{"a,b\n1,2.5\n2,unknown\n3,4\n", "", `line 3|"unknown"|missing := ['unknown']`},
		{"", "", "is empty"},
		{"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "", "save it as a plain .xlsx"},
		{"\x1f\x8b\x08\x00\x00\x00\x00\x00\x00\x03\x4b", "", "unexpected EOF"},
		{"\x01\x02\x03\x04\x05\x06", "", "does not look like text"},
		{cleanFile, ", encoding := 'klingon'", "unknown encoding"},
		{cleanFile, ", decimal := ''", "decimal must be"},
		{cleanFile, ", decimal := '.', decimal_mark := '.'", "one option"},
		{cleanFile, ", separator := ''", "separator must be"},
		{cleanFile, ", sheet := 'x'", "sheet is for .xlsx"},
		{cleanFile, ", types := {'x': 'DATE'}", `"x"|"rating"`},
		{cleanFile, ", types := {'user': 'INT) AS x, (1'}", "name a type"},
	} {
		_, err := queryRows(db, "FROM duckwolfe_read("+saveFile(t, folder, fmt.Sprint(i, ".csv"), c.content)+c.options+")")
		wantMessage(t, err, append(strings.Split(c.want, "|"), "duckwolfe_read: ")...)
	}
}

func TestOddValuesBeyondTheSample(t *testing.T) {
	db, folder := open(t), t.TempDir()
	const rows = 45_000
	filler := strings.Repeat("7,"+strings.Repeat("x", 100)+"\n", rows)
	big := func(middle, last string) string {
		return saveFile(t, folder, "big.csv", "item,note\n"+filler+middle+filler[:len(filler)/10]+last)
	}
	for value, option := range map[string]string{"007": "{'item': 'VARCHAR'}", "2.5": "{'item': 'DOUBLE'}", "abc": "missing := ['abc']"} {
		_, err := queryRows(db, "SELECT max(item) FROM duckwolfe_read("+big(value+",y\n", "")+")")
		wantMessage(t, err, fmt.Sprint("line ", rows+2), `"`+value+`"`, option)
	}
	for query, want := range map[string]string{
		"SELECT count(DISTINCT item) FROM duckwolfe_read(%s, types := {'item': 'VARCHAR'})": "2",
		"SELECT min(note) FROM duckwolfe_read(%s)":                                          "café",
	} {
		if got := mustQuery(t, db, fmt.Sprintf(query, big("007,caf\xe9\n", ""))); got != want {
			t.Errorf("%s: got %s, want %s", query, got, want)
		}
	}
	if got := mustQuery(t, db, "SELECT count(DISTINCT item) FROM duckwolfe_read("+big("", "007,y\n")+")"); got != "2" {
		t.Errorf("an odd last row gave %s items", got)
	}
}

func TestATotalBeyondTheSampleIsLeftOutWithANotice(t *testing.T) {
	db := open(t)
	path := saveFile(t, t.TempDir(), "big.csv", "id,x,note\n"+strings.Repeat("7,2,"+strings.Repeat("x", 100)+"\n", 45_000)+"Total,90000,\n")
	if got := mustQuery(t, db, "SELECT sum(id), sum(x) FROM duckwolfe_read("+path+")"); got != "315000 | 90000" {
		t.Errorf("the sums are %s", got)
	}
	if got := mustQuery(t, db, "FROM duckwolfe_notices()"); !regexp.MustCompile(`^duckwolfe_read \| ".* line 45002.*footer := 0\)$`).MatchString(got) {
		t.Errorf("the notices are %s", got)
	}
}

func TestBigFilesKeepEveryRowInOrder(t *testing.T) {
	db, path := open(t), filepath.Join(t.TempDir(), "big.csv")
	mustQuery(t, db, `SET threads = 4;
		CREATE TABLE saved AS SELECT i, i / 7 AS x, if(i % 5 = 0, NULL, 'a,"' || chr(10) || repeat('é', i % 40) || i) AS note FROM range(60000) t(i);
		COPY saved TO '`+path+`'; CREATE TABLE again AS FROM duckwolfe_read('`+path+`')`)
	got := mustQuery(t, db, "SELECT count(*) FILTER (saved IS NOT DISTINCT FROM again), count(*) FROM saved POSITIONAL JOIN again")
	if got != "60000 | 60000" {
		t.Errorf("equal rows and all rows: %s", got)
	}
}

type fileNotices struct {
	monitor.Monitor
	mu    sync.Mutex
	texts []string
}

func (n *fileNotices) Notice(text string) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.texts = append(n.texts, text)
}

func TestEachGuessGivesOneNotice(t *testing.T) {
	db, folder := open(t), t.TempDir()
	for content, want := range map[string]string{
		cleanFile:                   "",
		"Our ratings\n" + cleanFile: "skip := 0",
		"a,b\ncaf\xe9,1\n":          "Windows-1252",
		"ann,tea\nbob,jam\n":        "header := false",
		"0,1\n0.5,3.5\n":            "header := false",
		"a,b\n1,1\n2,2\n3,x\n":      "is not a number",
		"a,b\ntea,1\nNA,2\n":        "missing := []",
		"a,b\nEU,1\nNA,2\n":         "missing := ['NA']",
	} {
		notices := &fileNotices{Monitor: monitor.From(context.Background())}
		query := "SELECT count(*) FROM duckwolfe_read(" + saveFile(t, folder, "x.csv", content) + ")"
		if _, err := db.ExecContext(monitor.With(context.Background(), notices), query); err != nil {
			t.Fatal(err)
		}
		if len(notices.texts) != min(len(want), 1) || !strings.Contains(strings.Join(notices.texts, ""), want) {
			t.Errorf("%q: want a notice with %q, got %q", content, want, notices.texts)
		}
	}
}

func TestPreparedReadSeesTheNewFile(t *testing.T) {
	db, folder := open(t), t.TempDir()
	statement, err := db.Prepare("SELECT max(a)::VARCHAR FROM duckwolfe_read(" + saveFile(t, folder, "x.csv", "a\n1\n") + ")")
	if err != nil {
		t.Fatal(err)
	}
	defer statement.Close()
	for _, want := range []string{"1", "007"} {
		saveFile(t, folder, "x.csv", "a\n"+want)
		var got string
		if err := statement.QueryRow().Scan(&got); err != nil || got != want {
			t.Errorf("got %s, %v, want %s", got, err, want)
		}
	}
}

func TestSavedFormsGiveTheCleanSelection(t *testing.T) {
	db, folder := open(t), t.TempDir()
	for name, content := range savedForms(t) {
		const want = "café | 300.625\n007 | 1.125\n7 | 0.5625"
		got, err := queryRows(db, "SELECT item, gain FROM scg_select("+saveFile(t, folder, name, content)+", 3, method := 'greedy')")
		if strings.Join(got, "\n") != want {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
}

func TestParquetReadsOnlyTheColumnsInUse(t *testing.T) {
	db, path := open(t), filepath.Join(t.TempDir(), "x.parquet")
	mustQuery(t, db, "COPY (SELECT 1 AS who, 2 AS what, 3 AS worth, 'x' AS unread) TO '"+path+"'")
	mustQuery(t, db, "CREATE TEMP VIEW input AS FROM duckwolfe_read('"+path+"')")
	for _, source := range []string{"'" + path + "'", "input"} {
		plan := mustQuery(t, db, "EXPLAIN (FORMAT json) FROM scg_select("+source+", 1)")
		projections := regexp.MustCompile(`(?s)"READ_PARQUET".*?"Projections": \[(.*?)\]`).FindStringSubmatch(plan)
		if projections == nil || strings.Contains(projections[1], "unread") || !strings.Contains(projections[1], "worth") {
			t.Errorf("%s: the scan reads %q", source, projections)
		}
	}
}

// BenchmarkCSV compares the reader with DuckDB's, planning included.
func BenchmarkCSV(b *testing.B) {
	db := open(b)
	for name, rows := range map[string]string{
		"ratings": "i // 150 AS a, hash(i) % 4000 AS b, (hash(i + 1) % 10) / 2 AS c FROM range(5000000) t(i)",
		"texts":   "'user ' || i // 150 AS a, 'Film, the ' || hash(i) % 4000 AS b, sin(i) AS c FROM range(2000000) t(i)",
	} {
		path := filepath.Join(b.TempDir(), "x.csv")
		mustQuery(b, db, "COPY (SELECT "+rows+") TO '"+path+"'")
		for _, reader := range []string{"read_csv", "duckwolfe_read"} {
			b.Run(name+"/"+reader, func(b *testing.B) {
				for b.Loop() {
					mustQuery(b, db, "SELECT max(COLUMNS(*)) FROM "+reader+"('"+path+"')")
				}
			})
		}
	}
}

func TestStoppedReadsCloseTheirFiles(t *testing.T) {
	countOpen := func() int {
		entries, err := os.ReadDir("/proc/self/fd")
		if err != nil {
			t.Skip("this system does not list a process's open files")
		}
		return len(entries)
	}
	db := open(t)
	path := saveFile(t, t.TempDir(), "x.csv", "a,b\n"+strings.Repeat("1,"+strings.Repeat("x", 200)+"\n", 6000))
	mustQuery(t, db, "SELECT 1")
	before := countOpen()
	for range 5 {
		mustQuery(t, db, "FROM duckwolfe_read("+path+") LIMIT 1")
		_, err := queryRows(db, "FROM duckwolfe_read("+path+", types := {'b': 'DOUBLE'})")
		wantMessage(t, err, "line 2")
	}
	mustQuery(t, db, "SELECT 1")
	if after := countOpen(); after > before {
		t.Errorf("%d files are open, and %d were before", after, before)
	}
}
