package exemplars

import (
	"slices"

	"github.com/duckwolfe/duckwolfe/solver/internal/submodular/limits"
)

func (s *Search) roomBeside(served *service) *limits.Room {
	room := s.limits.NewRoom()
	for _, pick := range served.picks[len(s.limits.Forced):] {
		room.Take(pick)
	}
	return room
}

// mended drops the picks that serve no row, and spends what room is left on rows
// that are badly served. A sketch cannot, if it has no candidate that fits.
func (s *Search) mended(served *service) *service {
	// One new pick can leave an older one idle, but that soon dies out.
	const mostRepairs = 64
	for repair := 0; repair < mostRepairs && s.ctx.Err() == nil; repair++ {
		served = s.withoutIdle(served)
		more := s.needy(served)
		if len(more) == 0 {
			break
		}
		grown := s.serve(slices.Concat(served.picks, more), served)
		if grown.cost >= served.cost {
			break
		}
		served = grown
	}
	return served
}

func (s *Search) withoutIdle(served *service) *service {
	busy := make([]bool, len(served.picks)+1)
	for row, weight := range s.f.weights {
		if weight > 0 {
			busy[served.cell(row)] = true
		}
	}
	var picks []int
	for place, pick := range served.picks {
		if busy[place] || place < len(s.limits.Forced) {
			picks = append(picks, pick)
		}
	}
	if len(picks) == len(served.picks) {
		return served
	}
	return s.serve(picks, served)
}

// needy draws different vectors that fit beside a set, and that no pick equals. With
// a penalty the sketches decide how many picks there are, and it draws only a first one.
func (s *Search) needy(served *service) (rows []int) {
	f, room := s.f, s.roomBeside(served)
	// A batch does not see its own picks, so the set grows by steps.
	const leastBatch = 64
	most := max(leastBatch, len(served.picks))
	if f.redundancy > 0 {
		most = 1 - len(served.picks)
	}
	if room.Full() || most <= 0 {
		return nil
	}
	const weightless = 1e-30 // such a row comes up last
	drawn, seen := s.draw(2*most, func(row int) float64 {
		if cost := float64(served.rows[row].cost[0]); cost > 0 && f.serves(row) && room.Fits(row) {
			return s.forCost((f.weights[row]+weightless)*cost, row)
		}
		return 0
	}), map[uint64]bool{}
	for _, row := range drawn {
		if len(rows) < most && room.Fits(row) && !seen[f.space.Hash(row)] {
			room.Take(row)
			rows, seen[f.space.Hash(row)] = append(rows, row), true
		}
	}
	return rows
}

// serves reports whether a row can serve any; a zero vector has no cosine.
func (f *Function) serves(row int) bool { return f.euclidean || f.own[row] > 0 }
