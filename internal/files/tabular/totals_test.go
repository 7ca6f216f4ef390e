package tabular

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

// Small counts, signed values and long tails are the data most likely to add up by chance.
func TestTotalsAreToldFromData(t *testing.T) {
	random := rand.New(rand.NewPCG(7, 8))
	draws := []func() int{
		func() int { return random.IntN(6) },
		func() int { return random.IntN(7) - 3 },
		func() int { return int(1 / (random.Float64() + 1e-4)) },
		func() int { return 1 + random.IntN(500) },
	}
	const tables = 300
	lost, doubted := 0, 0
	for range tables {
		draw, sums, rows := draws[random.IntN(len(draws))], make([]int, 1+random.IntN(3)), 3+random.IntN(25)
		numbers, content := "", "name"+",a,b,c"[:2*len(sums)]+"\n"
		for row := range rows {
			content += fmt.Sprint("shop ", row)
			for i := range sums {
				value := draw()
				sums[i], numbers, content = sums[i]+value, numbers+fmt.Sprint(value), content+fmt.Sprint(",", value)
			}
			content += "\n"
		}
		clean, notices := readForm(t, content, Options{})
		if doubted += len(notices); strings.Count(clean, " / ") != rows {
			lost++
			continue
		}
		content += "Total"
		for _, sum := range sums {
			content += fmt.Sprint(",", sum)
		}
		if got, _ := readForm(t, content, Options{}); got != clean && strings.ContainsAny(numbers, "123456789") {
			t.Errorf("%s\ngave %s", content, got)
		}
	}
	if lost > 0 || doubted > tables/100 {
		t.Errorf("of %d clean tables, %d lost a row and %d had a notice", tables, lost, doubted)
	}
}
