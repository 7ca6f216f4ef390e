package fit

import "math"

// The scores of many classes lie class by class: that of row i in class k is at k·n + i.

// softmax turns one row's scores into probabilities. It gives the loss and the probability of every other class than y.
func softmax(z []float64, y int) (loss, wrong float64) {
	top := 0
	for k, score := range z {
		if score > z[top] {
			top = k
		}
	}
	highest, rest := z[top], 0.0
	loss = highest - z[y]
	for k, score := range z {
		if z[k] = math.Exp(score - highest); k != top {
			rest += z[k]
		}
	}
	for k := range z {
		if z[k] /= 1 + rest; k != y {
			wrong += z[k]
		}
	}
	return loss + math.Log1p(rest), wrong
}

// Probabilities turns the scores ŷ of one row in all the classes of [Softmax] into their probabilities, in place.
func Probabilities(scores []float64) { softmax(scores, 0) }

// addSoftmax adds a block of rows to a part's sums, and writes their slopes and probabilities into p.
// The curvature is the mean over the classes of that in one score.
func addSoftmax(sums *part, p *point, rows *Rows, from int) {
	n := rows.len()
	z := make([]float64, len(p.scores)/n)
	for i := from; i < from+len(sums.scores); i++ {
		for k := range z {
			z[k] = p.scores[k*n+i]
		}
		y, weight := int(rows.Target[i]), rows.weight(i)
		loss, wrong := softmax(z, y)
		for k, probability := range z {
			p.bends[k*n+i], p.slopes[k*n+i] = probability, weight*probability
			sums.Curvature += weight * probability * (1 - probability) / float64(len(z))
		}
		p.slopes[y*n+i] = -weight * wrong
		sums.Loss += weight * loss
		sums.SignedSlope += 2 * weight * wrong
	}
}

// addSoftmax adds a block of rows to the sums of the line at t.
func (l line) addSoftmax(sums *part, from int, t float64) {
	n := l.rows.len()
	z := make([]float64, len(l.scores)/n)
	for i := from; i < from+len(sums.scores); i++ {
		for k := range z {
			z[k] = l.scores[k*n+i] + t*l.changes[k*n+i]
		}
		y, weight := int(l.rows.Target[i]), l.rows.weight(i)
		loss, _ := softmax(z, y)
		var slope, square float64
		for k, probability := range z {
			change := l.changes[k*n+i] - l.changes[y*n+i]
			slope, square = slope+probability*change, square+probability*change*change
		}
		sums.Loss += weight * loss
		sums.Slope += weight * slope
		sums.SignedSlope += weight * math.Abs(slope)
		sums.Curvature += weight * max(0, square-slope*slope)
	}
}

// bendSoftmax multiplies the changes in a block of rows' scores by the Hessian of each row's loss. mean is scratch for the block.
func bendSoftmax(changes, probabilities []float64, rows *Rows, from int, mean []float64) {
	n := rows.len()
	clear(mean)
	for at := from; at < len(changes); at += n {
		p := probabilities[at:][:len(mean)]
		for i, change := range changes[at:][:len(mean)] {
			mean[i] += p[i] * change
		}
	}
	for at := from; at < len(changes); at += n {
		p, d := probabilities[at:][:len(mean)], changes[at:][:len(mean)]
		for i := range d {
			d[i] = p[i] * (d[i] - mean[i])
		}
		for i, weight := range cut(rows.Weight, from, from+len(mean)) {
			d[i] *= weight
		}
	}
}
