package arrowio

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow-go/v18/arrow"
	"github.com/apache/arrow-go/v18/arrow/array"
	"github.com/apache/arrow-go/v18/arrow/memory"
)

// ratingsBatch gives user u the rows (u, u % 7 + i, u + i/3) for i up to u % 4, shuffled.
func ratingsBatch(t *testing.T, users int, userType arrow.DataType, rng *rand.Rand) arrow.RecordBatch {
	t.Helper()
	var rows []string
	for user := range users {
		id := fmt.Sprint(user)
		if userType.ID() == arrow.STRING {
			id = `"` + id + `"`
		}
		for i := range 1 + user%4 {
			rows = append(rows, fmt.Sprintf(`{"u": %s, "i": %d, "v": %v, "w": %d}`, id, user%7+i, float64(user)+float64(i)/3, 1+user))
		}
	}
	rng.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
	schema := arrow.NewSchema([]arrow.Field{{Name: "u", Type: userType}, {Name: "i", Type: arrow.PrimitiveTypes.Int16},
		{Name: "v", Type: arrow.PrimitiveTypes.Float64}, {Name: "w", Type: arrow.PrimitiveTypes.Uint32}}, nil)
	batch, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader("["+strings.Join(rows, ",")+"]"))
	if err != nil {
		t.Fatal(err)
	}
	return batch
}

// collectInParts deals random stretches of a batch to several collectors and merges them.
func collectInParts(t *testing.T, batch arrow.RecordBatch, options RatingsOptions, parts int, rng *rand.Rand) *Ratings {
	t.Helper()
	collectors := make([]*RatingsCollector, parts)
	for i := range collectors {
		collectors[i] = NewRatingsCollector(options)
	}
	for from, n := 0, int(batch.NumRows()); from < n; {
		to := min(n, from+rng.IntN(200))
		if err := collectors[rng.IntN(parts)].Add(batch, from, to); err != nil {
			t.Fatal(err)
		}
		from = to
	}
	for _, other := range collectors[1:] {
		if err := collectors[0].Merge(other); err != nil {
			t.Fatal(err)
		}
	}
	r, err := collectors[0].Finish(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// heldRows checks that each held user is whole and has their weight, and lists the rows.
func heldRows(t *testing.T, r *Ratings) (rows []string) {
	t.Helper()
	counts := make([]int, r.Table.Users)
	for _, block := range r.Table.Blocks {
		for row, user := range block.User {
			counts[user]++
			rows = append(rows, fmt.Sprint(user, r.UserID(int(user)), block.Item[row], r.ItemID(int(block.Item[row])), block.At(row)))
		}
	}
	for user, count := range counts {
		id := int(r.Table.Weights[user]) - 1
		if r.UserID(user) != fmt.Sprint(id) || count != 1+id%4 {
			t.Fatalf("user %s has %d rows and the weight %v", r.UserID(user), count, r.Table.Weights[user])
		}
	}
	slices.Sort(rows)
	return rows
}

func TestRatingsSampleIsTheSameForAnySplit(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for _, userType := range []arrow.DataType{arrow.PrimitiveTypes.Int32, arrow.BinaryTypes.String} {
		for _, options := range []RatingsOptions{{}, {Sample: 1}, {Sample: 90, Seed: 5}, {MaxRows: 300}, {Sample: 100, MaxRows: 240}} {
			first := collectInParts(t, ratingsBatch(t, 1000, userType, rng), options, 1, rng)
			held, want := first.Table.Rows(), heldRows(t, first)
			switch {
			case options.MaxRows > 0 && (held > options.MaxRows || held <= options.MaxRows-4 && first.Table.Users != options.Sample),
				options.MaxRows == 0 && options.Sample > 0 && first.Table.Users != options.Sample,
				first.Sampled != (held < 2500), first.Rows != 2500:
				t.Errorf("%+v: %d users and %d of %d rows are held", options, first.Table.Users, held, first.Rows)
			}
			for _, parts := range []int{2, 40} {
				other := collectInParts(t, ratingsBatch(t, 1000, userType, rng), options, parts, rng)
				if !reflect.DeepEqual(heldRows(t, other), want) || other.Users != first.Users || other.Table.Items != first.Table.Items {
					t.Errorf("%+v: %d parts hold another sample", options, parts)
				}
			}
		}
	}
}

func TestReadRatingsRefusesAUserBeyondTheCap(t *testing.T) {
	batch := ratingsBatch(t, 4, arrow.PrimitiveTypes.Int64, rand.New(rand.NewPCG(2, 2)))
	refused := 0
	for seed := range uint64(20) {
		reader, err := array.NewRecordReader(batch.Schema(), []arrow.RecordBatch{batch})
		if err != nil {
			t.Fatal(err)
		}
		if r, err := ReadRatings(t.Context(), reader, RatingsOptions{MaxRows: 2, Seed: seed}); err != nil && strings.Contains(err.Error(), "one user has more") {
			refused++
		} else if err != nil || r.Table.Users == 0 {
			t.Errorf("seed %d: got %+v, %v", seed, r, err)
		}
	}
	if refused == 0 {
		t.Error("no user was refused")
	}
}
