package chart

import (
	"bytes"
	"io"
	"regexp"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

// An SVG's viewer may lack the font that its text was measured in. So each text
// gets the room that a wide font needs, and is anchored where it must not move.
const (
	widestFactor = 1.2  // Verdana and DejaVu Sans, against Liberation Sans
	widestCell   = 0.61 // a monospaced letter or half a Chinese one, in ems
	fontFamilies = "font-family:Liberation Sans,Arial,Helvetica,sans-serif"
)

// svgText draws text for a font that is not known.
type svgText struct {
	text.Handler
	anchors []string // of each line drawn, in order
}

func (h *svgText) Box(line string, f font.Font) (width, height, depth vg.Length) {
	width, height, depth = h.Handler.Box(line, f)
	return max(widestFactor*width, widestCell*f.Size*vg.Length(render.Width(line))), height, depth
}

func (h *svgText) Draw(c vg.Canvas, line string, style text.Style, at vg.Point) {
	if line == "" {
		return
	}
	anchor := map[text.XAlignment]string{text.XLeft: "start", text.XCenter: "middle", text.XRight: "end"}[style.XAlign]
	for range h.Lines(line) {
		h.anchors = append(h.anchors, anchor)
	}
	style.XAlign = text.XLeft
	h.Handler.Draw(c, line, style, at)
}

// textStart cannot match a user's text, in which < is escaped.
var textStart = regexp.MustCompile(`(<text [^>]*?style=")font-family:[^;]*`)

// WriteSVG draws the chart as SVG.
func (c *Chart) WriteSVG(w io.Writer) error {
	var drawn bytes.Buffer
	letters := &svgText{Handler: plot.DefaultTextHandler}
	if err := c.write(&drawn, vgsvg.New(imageWidth, imageHeight), letters); err != nil {
		return err
	}
	_, err := w.Write(textStart.ReplaceAllFunc(drawn.Bytes(), func(start []byte) []byte {
		anchor := letters.anchors[0]
		letters.anchors = letters.anchors[1:]
		return textStart.ReplaceAll(start, []byte("${1}text-anchor:"+anchor+";"+fontFamilies))
	}))
	return err
}
