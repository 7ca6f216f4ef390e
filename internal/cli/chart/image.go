package chart

import (
	"image/color"
	"io"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
	"gonum.org/v1/plot/vg/vgimg"

	"github.com/duckwolfe/duckwolfe/internal/cli/render"
)

const (
	imageWidth, imageHeight = 7 * vg.Inch, 4.2 * vg.Inch
	margin                  = vg.Length(10)
	longestLegend           = 32
)

// palette is Okabe and Ito's, which colour-blind readers can tell apart.
var palette = []color.RGBA{
	{0, 114, 178, 255}, {213, 94, 0, 255}, {0, 158, 115, 255}, {204, 121, 167, 255},
	{230, 159, 0, 255}, {86, 180, 233, 255}, {0, 0, 0, 255},
}

var (
	dashes = [][]vg.Length{nil, {6, 3}, {1.5, 2}, {6, 2, 1.5, 2}}
	shapes = []draw.GlyphDrawer{draw.CircleGlyph{}, draw.BoxGlyph{}, draw.PyramidGlyph{}, draw.CrossGlyph{}, draw.RingGlyph{}}
)

// WritePNG draws the chart as PNG.
func (c *Chart) WritePNG(w io.Writer) error {
	canvas := vgimg.NewWith(vgimg.UseWH(imageWidth, imageHeight), vgimg.UseDPI(150))
	return c.write(w, vgimg.PngCanvas{Canvas: canvas}, plot.DefaultTextHandler)
}

func (c *Chart) write(w io.Writer, target vg.CanvasWriterTo, letters text.Handler) error {
	p, legend := c.frame(letters), plot.NewLegend()
	legend.Top, legend.Left, legend.Padding = true, true, 2
	sansSerif(&legend.TextStyle, 9, letters)
	for i, s := range c.series {
		thumbnails := c.addSeries(p, i, s)
		if s.name != "" {
			legend.Add(render.Clip(s.name, longestLegend), thumbnails...)
		}
	}
	p.X.Min, p.X.Max, p.Y.Min, p.Y.Max = c.x.low, c.x.high, c.y.low, c.y.high

	canvas := draw.New(target)
	canvas.SetColor(color.White)
	canvas.Fill(canvas.Rectangle.Path())
	canvas = draw.Crop(canvas, margin, -margin, margin, -margin)
	// The legend stands beside the plot, where it cannot hide a line.
	if width := legend.Rectangle(canvas).Size().X; width > 0 {
		legend.Draw(draw.Crop(canvas, canvas.Size().X-width, 0, 0, p.DataCanvas(canvas).Max.Y-canvas.Max.Y))
		canvas = draw.Crop(canvas, 0, -width-margin, 0, 0)
	}
	fit(&p.Title.Text, &p.Title.TextStyle, canvas.Size().X)
	data := p.DataCanvas(canvas).Size()
	fit(&p.X.Label.Text, &p.X.Label.TextStyle, data.X)
	fit(&p.Y.Label.Text, &p.Y.Label.TextStyle, data.Y)
	p.Draw(canvas)
	_, err := target.WriteTo(w)
	return err
}

// frame is the plot without its series.
func (c *Chart) frame(letters text.Handler) *plot.Plot {
	p := plot.New()
	p.Title.Text, p.Title.Padding = c.title, margin
	sansSerif(&p.Title.TextStyle, 12, letters)
	for target, a := range map[*plot.Axis]*axis{&p.X: &c.x, &p.Y: &c.y} {
		target.Label.Text, target.Label.Padding = a.label, margin/2
		target.Scale, target.Tick.Marker = a.scale(), a
		sansSerif(&target.Label.TextStyle, 10, letters)
		sansSerif(&target.Tick.Label, 9, letters)
	}
	if c.x.kind == names {
		p.X.Tick.Label.Rotation, p.X.Tick.Label.XAlign, p.X.Tick.Label.YAlign = math.Pi/4, draw.XRight, draw.YCenter
	}
	grid := plotter.NewGrid()
	grid.Horizontal.Color, grid.Vertical.Color = color.Gray{225}, color.Gray{225}
	p.Add(grid)
	return p
}

func (c *Chart) addSeries(p *plot.Plot, i int, s series) (thumbnails []plot.Thumbnailer) {
	if c.bars {
		return c.addBars(p, i)
	}
	colour, points := palette[i%len(palette)], make(plotter.XYs, len(s.points))
	for j, point := range s.points {
		points[j] = point
	}
	if c.lines {
		line := &plotter.Line{XYs: points, LineStyle: draw.LineStyle{Color: colour, Width: 1.3, Dashes: dashes[i/len(palette)]}}
		p.Add(line)
		thumbnails = append(thumbnails, line)
	}
	if c.marks || len(points) == 1 {
		marks := &plotter.Scatter{XYs: points, GlyphStyle: draw.GlyphStyle{Color: colour, Radius: 2.5, Shape: shapes[i%len(shapes)]}}
		p.Add(marks)
		thumbnails = append(thumbnails, marks)
	}
	return thumbnails
}

func sansSerif(style *draw.TextStyle, size vg.Length, letters text.Handler) {
	style.Font.Variant, style.Font.Size, style.Handler = "Sans", size, letters
}

// fit makes a label smaller, and at last shorter, until it has room.
func fit(label *string, style *draw.TextStyle, room vg.Length) {
	const smallest = 8
	for style.Width(*label) > room && render.Width(*label) > 1 {
		if width := render.Width(*label); style.Font.Size > smallest {
			style.Font.Size--
		} else {
			*label = render.Clip(*label, max(1, int(vg.Length(width)*room/style.Width(*label))))
		}
	}
}
