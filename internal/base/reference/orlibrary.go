package reference

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// Siting is a problem of Beasley's OR-Library: which items to pick for some users.
type Siting struct {
	Name    string
	Optimum float64
	Users   int
	// The pairs, with what it costs to serve the user from the item; 1 in a set cover.
	User, Item []int32
	Value      []float64
	// Cost has each item's cost, and K the number of medians, or 0.
	Cost []float64
	K    int
}

func (s *Siting) add(user, item int, value float64) {
	s.User, s.Item, s.Value = append(s.User, int32(user)), append(s.Item, int32(item)), append(s.Value, value)
}

// Sitings reads the problems in a folder of the public data: pmedian, set-cover or warehouses.
func Sitings(data, folder string) (problems []*Siting, err error) {
	list, parse := "optima.csv", parseWarehouses
	switch folder {
	case "pmedian":
		list, parse = "pmedopt.txt", parseMedians
	case "set-cover":
		parse = parseCover
	}
	optima, err := os.ReadFile(filepath.Join(data, folder, list))
	if err != nil {
		return nil, err
	}
	for line := range strings.Lines(strings.ReplaceAll(string(optima), ",", " ")) {
		s := new(Siting)
		if _, err := fmt.Sscan(line, &s.Name, &s.Optimum); err != nil {
			continue // a heading
		}
		numbers, err := readNumbers(filepath.Join(data, folder, s.Name+".txt"))
		if os.IsNotExist(err) {
			continue
		} else if err != nil {
			return nil, err
		}
		parse(s, numbers)
		problems = append(problems, s)
	}
	return problems, nil
}

// readNumbers gives NaN for a word, such as that which stands for an unlimited capacity.
func readNumbers(path string) (numbers []float64, err error) {
	text, err := os.ReadFile(path)
	for field := range strings.FieldsSeq(string(text)) {
		number, err := strconv.ParseFloat(field, 64)
		if err != nil {
			number = math.NaN()
		}
		numbers = append(numbers, number)
	}
	return numbers, err
}

// parseMedians reads a graph, in which a repeated edge keeps its last length, and finds its shortest paths.
func parseMedians(s *Siting, numbers []float64) {
	n := int(numbers[0])
	s.Users, s.K, s.Cost = n, int(numbers[2]), make([]float64, n)
	distances := slices.Repeat([]int32{1 << 29}, n*n)
	for edge := range slices.Chunk(numbers[3:3+3*int(numbers[1])], 3) {
		a, b := int(edge[0])-1, int(edge[1])-1
		distances[a*n+b], distances[b*n+a] = int32(edge[2]), int32(edge[2])
	}
	for via := range n {
		distances[via*n+via] = 0
		for row := range slices.Chunk(distances, n) {
			for b, onward := range distances[via*n : (via+1)*n] {
				row[b] = min(row[b], row[via]+onward)
			}
		}
	}
	for pair, distance := range distances {
		s.add(pair/n, pair%n, float64(distance))
	}
}

func parseCover(s *Siting, numbers []float64) {
	items := int(numbers[1])
	s.Users, s.Cost, numbers = int(numbers[0]), numbers[2:2+items], numbers[2+items:]
	for user := range s.Users {
		count := int(numbers[0])
		for _, item := range numbers[1 : 1+count] {
			s.add(user, int(item)-1, 1)
		}
		numbers = numbers[1+count:]
	}
}

// parseWarehouses passes over capacities and demands.
func parseWarehouses(s *Siting, numbers []float64) {
	sites := int(numbers[0])
	s.Users = int(numbers[1])
	for site := range sites {
		s.Cost = append(s.Cost, numbers[3+2*site])
	}
	for user := range s.Users {
		for site := range sites {
			s.add(user, site, numbers[2+2*sites+user*(sites+1)+1+site])
		}
	}
}
