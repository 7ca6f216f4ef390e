package xlsx

import (
	"archive/zip"
	"bytes"
	"strings"
	"testing"
)

// pack makes a workbook whose second sheet has the rows.
func pack(rows string) *bytes.Buffer {
	var data bytes.Buffer
	archive := zip.NewWriter(&data)
	for name, content := range map[string]string{
		"workbook.xml": `<workbook xmlns:r="r"><sheets><sheet name="Cover" r:id="a"/><sheet name="Data" r:id="b"/>
			<sheet name="Hidden" state="hidden" r:id="c"/><sheet name="Notes" r:id="c"/></sheets></workbook>`,
		"_rels/workbook.xml.rels": `<Relationships><Relationship Id="a" Type="x/worksheet" Target="a.xml"/>
			<Relationship Id="b" Type="x/worksheet" Target="/xl/b.xml"/><Relationship Id="c" Type="x/worksheet" Target="c.xml"/>
			<Relationship Type="x/sharedStrings" Target="texts.xml"/><Relationship Type="x/styles" Target="styles.xml"/></Relationships>`,
		"texts.xml": `<sst><si><t>007</t></si><si><r><t>a, </t></r><r><t>"b"_x0021_</t></r><rPh><t>sound</t></rPh></si></sst>`,
		"styles.xml": `<styleSheet><numFmts><numFmt numFmtId="164" formatCode="[Red]0.0&quot; days&quot;"/></numFmts>
			<cellXfs><xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="164"/></cellXfs></styleSheet>`,
		"a.xml": `<worksheet><sheetData><row><c t="str"><v>Our report</v></c></row></sheetData></worksheet>`,
		"b.xml": `<worksheet><sheetData>` + rows + `</sheetData></worksheet>`,
		"c.xml": `<worksheet><sheetData><row><c><v>1</v></c></row></sheetData></worksheet>`,
	} {
		part, _ := archive.Create("xl/" + name)
		part.Write([]byte(content))
	}
	archive.Close()
	return &data
}

const rows = `<row r="2"><c r="B2" t="s"><v>0</v></c><c r="C2" t="s"><v>1</v></c><c r="E2" t="inlineStr"><is><t>é</t></is></c></row>
	<row r="3"><c r="B3" s="1"><v>45322</v></c><c s="1"><v>45322.75</v></c><c s="2"><f>1+1.25</f><v>2.25</v></c></row>
	<row><c r="B4" t="b"><v>1</v></c><c r="C4" t="e"><v>#N/A</v></c><c r="Z4" s="1"/></row>`

func TestCells(t *testing.T) {
	const want = "\n007,\"a, \"\"b\"\"!\",,é\n2024-01-31,2024-01-31 18:00:00,2.25,\ntrue,#N/A,,\n"
	sheet, err := Read(pack(rows), "")
	if err != nil || sheet.Name != "Data" || sheet.CSV != want || len(sheet.Others) != 2 {
		t.Errorf("got %q, %v", sheet, err)
	}
	if sheet, err := Read(pack(rows), "notes"); err != nil || sheet.CSV != "1\n" {
		t.Errorf("got %q, %v", sheet, err)
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct {
		workbook    *bytes.Buffer
		sheet, want string
	}{
		{pack(rows), "Lost", `"Notes"`},
		{pack(`<row><c r="A1"><f>1+1</f></c></row>`), "", "no saved result"},
		{pack(`<row><c r="A1" t="s"><v>9</v></c></row>`), "", `"A1"`},
		{pack(`<row><c r="1"><v>9</v></c></row>`), "", "cannot read the cell"},
		{bytes.NewBufferString("PK\x03\x04"), "", "save it as .xlsx or CSV"},
	} {
		if _, err := Read(c.workbook, c.sheet); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("want an error with %s, got %v", c.want, err)
		}
	}
}
