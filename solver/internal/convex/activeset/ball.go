package activeset

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"github.com/duckwolfe/duckwolfe/solver/internal/convex/domain"
	"github.com/duckwolfe/duckwolfe/solver/internal/kernel"
)

// inBall finds the ridge penalty whose minimiser lies on the sphere, by Newton's
// method on 1/|y(penalty)| = 1/radius, as in Moré and Sorensen's trust region step.
func (q *quadratic) inBall(ball domain.L2) error {
	var y, pull, drift []float64
	vectors(len(q.x), &y, &pull, &drift)
	all := make([]int, len(q.x))
	for j := range all {
		all[j] = j
	}
	rounds, near := 5, 5e-2
	if q.exact {
		rounds, near = 100, 1e-9
	}
	penalty := floats.Norm(q.g, 2) / ball.Radius
	if length := floats.Norm(q.x, 2); length > 0 && q.exact {
		penalty = max(0, -floats.Dot(q.g, q.x)/length/length)
	}

	for range rounds {
		if err := q.system.open(all, q.damped(leastDamping, penalty)); err != nil {
			return err
		}
		if err := q.system.solve(y, floats.AddScaledTo(pull, q.g, penalty, q.x), nil); err != nil {
			return err
		}
		floats.Add(y, q.x)
		length := floats.Norm(y, 2)
		if length == 0 || penalty == 0 && length <= ball.Radius {
			break
		}
		if err := q.system.solve(drift, y, nil); err != nil { // drift is dy/dpenalty
			return err
		}
		change := (1 - length/ball.Radius) * length * length / floats.Dot(y, drift)
		if math.Abs(length/ball.Radius-1) < near && penalty+change >= 0 {
			kernel.AddScaled(y, change, drift)
			break
		}
		if q.exact {
			penalty = max(0, penalty+change)
		} else {
			penalty = max(penalty/4, penalty+change) // an unpenalised system would be slow
		}
	}
	ball.Project(y)
	copy(q.x, y)
	return nil
}
