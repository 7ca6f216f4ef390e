package kernel

//go:generate go run -C asm ./tile -out ../tile_amd64.s -stubs ../tile_amd64.go -pkg kernel

// A tile of dot products is TileQueries by PanelWidth: with its operands, that
// fills the 16 registers of AVX2.
const (
	TileQueries = 6
	PanelWidth  = 16
)

// Dots writes to out[q][j] the dot product of query q and vector j. Both come
// interleaved, coordinate by coordinate: queries as one group of TileQueries,
// and the vectors in panels of PanelWidth. Row q starts at out[q*stride].
func Dots(out []float32, stride int, queries, panels []float32) {
	dimension := len(queries) / TileQueries
	count := len(panels) / (dimension * PanelWidth)
	if count == 0 {
		return
	}
	_ = out[(TileQueries-1)*stride+count*PanelWidth-1]
	if vectorised {
		// Both forms add each product's terms in one order, and so round alike.
		const panelsAtOnce = 4
		done := 0
		if wide && count >= panelsAtOnce {
			done = count - count%panelsAtOnce
			dotsAVX512(&out[0], stride, &queries[0], dimension, &panels[0], done/panelsAtOnce)
		}
		if done < count {
			dotsAVX2(&out[done*PanelWidth], stride, &queries[0], dimension, &panels[done*PanelWidth*dimension], count-done)
		}
		return
	}
	for panel := range count {
		var tile [TileQueries][PanelWidth]float32
		for i := range dimension {
			lanes := (*[PanelWidth]float32)(panels[(panel*dimension+i)*PanelWidth:])
			for q := range tile {
				factor := queries[i*TileQueries+q]
				for lane, value := range lanes {
					tile[q][lane] += factor * value
				}
			}
		}
		for q := range tile {
			copy(out[q*stride+panel*PanelWidth:], tile[q][:])
		}
	}
}
