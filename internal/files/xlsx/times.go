package xlsx

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
)

// display is how a number format shows a number.
type display int

const (
	asNumber display = iota // lengths of time too, which stay numbers of days
	asDate                  // with or without a time
	asClock
)

var (
	// decoration is the parts of a number format that are not placeholders.
	decoration = regexp.MustCompile(`"[^"]*"|\[[^\]]*\]|[\\_*].`)
	elapsed    = regexp.MustCompile(`\[(h+|m+|s+)\]`)
)

func displayOf(code string) display {
	code = strings.ToLower(code)
	switch places := decoration.ReplaceAllString(code, ""); {
	case elapsed.MatchString(code) || !strings.ContainsAny(places, "ymdhs") || strings.Contains(places, "standard"):
		return asNumber
	case strings.ContainsAny(places, "hs") && !strings.ContainsAny(places, "yd"):
		return asClock
	}
	return asDate
}

// builtInDisplay knows the numbered formats of ECMA-376.
func builtInDisplay(id int) display {
	switch {
	case id >= 18 && id <= 21 || id == 45 || id == 47:
		return asClock
	case id >= 14 && id <= 22 || id >= 27 && id <= 36 || id >= 50 && id <= 58:
		return asDate
	}
	return asNumber
}

func (w *workbook) readStyles(part string) error {
	type format struct {
		ID   int    `xml:"numFmtId,attr"`
		Code string `xml:"formatCode,attr"`
	}
	var styles struct {
		Custom []format `xml:"numFmts>numFmt"`
		Cells  []format `xml:"cellXfs>xf"`
	}
	err := w.decode(part, &styles)
	custom := map[int]display{}
	for _, f := range styles.Custom {
		custom[f.ID] = displayOf(f.Code)
	}
	for _, style := range styles.Cells {
		shows, isCustom := custom[style.ID]
		if !isCustom {
			shows = builtInDisplay(style.ID)
		}
		w.shows = append(w.shows, shows)
	}
	return err
}

// time writes a count of days as a date, a time of day or both.
func (w *workbook) time(serial string, shows display) string {
	const (
		lastDay, millisecondsPerDay = 2_958_465, 86_400_000
		// A clock that has run on for fewer days is a sum of hours, and no day in 1900.
		longestSum = 1000
	)
	days, err := strconv.ParseFloat(serial, 64)
	if err != nil || !(days >= 0 && days <= lastDay) {
		return serial
	}
	epoch := time.Date(1899, 12, 30, 0, 0, 0, 0, time.UTC)
	switch {
	case w.Properties.From1904:
		epoch = time.Date(1904, 1, 1, 0, 0, 0, 0, time.UTC)
	case days < 60: // Excel counts a 29 February 1900
		epoch = epoch.AddDate(0, 0, 1)
	}
	milliseconds := int64(math.Round(days * millisecondsPerDay))
	moment := time.UnixMilli(epoch.UnixMilli() + milliseconds).UTC()
	switch {
	case days < 1 || shows == asClock && days < longestSum:
		return fmt.Sprintf("%02d:%s", milliseconds/time.Hour.Milliseconds(), moment.Format("04:05.999"))
	case milliseconds%millisecondsPerDay == 0:
		return moment.Format(time.DateOnly)
	}
	return moment.Format(time.DateTime + ".999")
}
