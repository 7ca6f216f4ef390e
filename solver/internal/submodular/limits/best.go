package limits

func (p pick) beats(q pick) bool { return p.score > q.score || p.score == q.score && p.item < q.item }

// keepBest moves the best picks, with amounts that add up to at most room, to
// the front and returns them. It is a weighted quickselect.
func keepBest(picks []pick, room float64) []pick {
	total := 0.0
	for _, p := range picks {
		total += p.amount
	}
	if total <= room {
		return picks
	}
	low, high := 0, len(picks)
	for mix := uint(len(picks)); low < high && room > 0; mix = mix*0x9e3779b1 + 1 {
		// A scrambled pivot keeps sorted and organ-pipe scores from taking quadratic time.
		chosen := low + int(mix>>8%uint(high-low))
		pivot := picks[chosen]
		picks[chosen] = picks[high-1]
		split, better := low, 0.0
		for i := low; i < high-1; i++ {
			if picks[i].beats(pivot) {
				better += picks[i].amount
				picks[i], picks[split] = picks[split], picks[i]
				split++
			}
		}
		picks[high-1] = picks[split]
		if picks[split] = pivot; better >= room {
			high = split
			continue
		}
		picks[split].amount = min(pivot.amount, room-better)
		low, room = split+1, room-better-pivot.amount
	}
	return picks[:low]
}

// keepWhole is keepBest for picks whose amounts are 1. A few are quicker kept in order, since most picks then meet one comparison.
func keepWhole(picks []pick, k int) []pick {
	const few = 12
	if k > few || k == 0 || k >= len(picks) {
		return keepBest(picks, float64(k))
	}
	for i := 1; i < len(picks); i++ {
		next, at := picks[i], min(i, k-1)
		if i >= k && !next.beats(picks[at]) {
			continue
		}
		for picks[i] = picks[at]; at > 0 && next.beats(picks[at-1]); at-- {
			picks[at] = picks[at-1]
		}
		picks[at] = next
	}
	return picks[:k]
}
