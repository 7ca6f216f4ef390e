package sparse

import (
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

func TestBuildMatchesAMap(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for trial := range 8 {
		rules := Rules{Sum: trial&1 != 0}
		table, want := &ratings.Table{Users: 150, Items: 3000}, map[[2]int32]float64{}
		for range 7 {
			var block ratings.Block
			for range 10000 {
				// Squaring gives some users long rows and others short ones.
				user, item, value := int32(rng.Float64()*rng.Float64()*150), rng.Int32N(3000), float64(rng.IntN(600))/[]float64{4, 64}[trial>>1&1]
				block.User, block.Item = append(block.User, user), append(block.Item, item)
				if trial&4 != 0 {
					block.Value = append(block.Value, value)
				} else {
					block.Value32 = append(block.Value32, float32(value))
				}
				if pair := [2]int32{user, item}; value > 0 && rules.Sum {
					want[pair] += value
				} else if value > 0 {
					want[pair] = max(want[pair], value)
				}
			}
			table.Blocks = append(table.Blocks, block)
		}
		built, err := Build(t.Context(), table, rules)
		if err != nil {
			t.Fatal(err)
		}
		if built.Narrow != nil {
			checkMatrix(t, built.Narrow, rules, want)
		} else {
			checkMatrix(t, built.Wide, rules, want)
		}
	}
}

func TestALargeWideMatrixIsTransposedInOrder(t *testing.T) {
	const width, perRow = cachedColumns + 1001, 101
	rows, rng := Lines[float32]{Start: []int32{0}}, rand.New(rand.NewPCG(2, 2))
	for row := 0; len(rows.Index) <= 4*bandedPiece; row++ {
		for i, first := 0, rng.IntN(width); i < perRow; i++ {
			column := (first + 7*i) % width
			rows.Index, rows.Value = append(rows.Index, int32(column)), append(rows.Value, float32(row+3*column))
		}
		rows.Start = append(rows.Start, int32(len(rows.Index)))
	}
	columns, err := transpose(t.Context(), &rows, width)
	if err != nil || len(columns.Index) != len(rows.Index) {
		t.Fatalf("%d of %d entries: %v", len(columns.Index), len(rows.Index), err)
	}
	for column := range width {
		in, values := columns.Line(column)
		for i, row := range in {
			if values[i] != float32(int(row)+3*column) || i > 0 && row <= in[i-1] {
				t.Fatalf("column %d has %v in row %d, at place %d", column, values[i], row, i)
			}
		}
	}
}

func checkMatrix[V Real](t *testing.T, m *Matrix[V], rules Rules, want map[[2]int32]float64) {
	t.Helper()
	byUser, byItem := map[[2]int32]float64{}, map[[2]int32]float64{}
	for user := range m.ByUser.Len() {
		items, values := m.ByUser.Line(user)
		for i, item := range items {
			byUser[[2]int32{int32(user), item}] += float64(values[i])
			if i > 0 && values[i] > values[i-1] {
				t.Fatalf("%+v: user %d is out of order at %d", rules, user, i)
			}
		}
	}
	for item := range m.ByItem.Len() {
		users, values := m.ByItem.Line(item)
		if !slices.IsSorted(users) {
			t.Fatalf("%+v: item %d is out of order", rules, item)
		}
		for i, user := range users {
			byItem[[2]int32{user, int32(item)}] += float64(values[i])
		}
	}
	if len(m.ByUser.Index) != len(want) || !maps.Equal(byUser, want) || !maps.Equal(byItem, want) {
		t.Errorf("%+v: the matrix differs from the table", rules)
	}
}

func TestBuildRefusesBadRows(t *testing.T) {
	for _, block := range []ratings.Block{
		{User: []int32{2}, Item: []int32{0}, Value: []float64{1}},
		{User: []int32{0}, Item: []int32{-1}, Value: []float64{1}},
		{User: []int32{0}, Item: []int32{0}, Value: []float64{-1}},
		{User: []int32{0}, Item: []int32{0}},
	} {
		if _, err := Build(t.Context(), &ratings.Table{Users: 2, Items: 2, Blocks: []ratings.Block{block}}, Rules{}); err == nil {
			t.Errorf("%+v was accepted", block)
		}
	}
}
