package selection

import (
	"context"
	"errors"
	"math"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/objective"
	"github.com/duckwolfe/duckwolfe/solver/ratings"
)

// Service is a user's best pick, and what it alone is worth to them.
type Service struct {
	// Item is -1 if no pick serves the user. Value is then 0 or, under Distance, the Cap or NaN.
	Item  int
	Value float64
}

// Assign finds each user's best item of a set; of equal ones, the first. For Concave
// the Value is the rating itself. Like [FromRatings], it takes the table's blocks away.
func Assign(ctx context.Context, table *ratings.Table, o Objective, set []int) ([]Service, error) {
	if o.Kind == Concave {
		o.Power = 1
	}
	f, err := FromRatings(ctx, table, o)
	if err != nil {
		return nil, err
	}
	server, ok := f.f.(objective.Server)
	if !ok {
		return nil, errors.New("selection: only the users of a mean can be assigned")
	}
	items, values := server.Serve(set)
	served := make([]Service, len(items))
	for user, item := range items {
		switch served[user] = (Service{int(item), values[user]}); {
		case item < 0 && f.f.Traits().Strict:
			served[user].Value = math.NaN()
		case o.Kind == Distance:
			served[user].Value = 0 - values[user]
		}
	}
	return served, nil
}
