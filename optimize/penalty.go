package optimize

import (
	"gonum.org/v1/gonum/mat"
)

// penalty keeps a slice smooth, and like its prior, where the quotes say little.
// For f = ln σ and the prior g it is
//
//	½∫ bending·f″² + tilting·(f − g)′² + moving·(f − g)² dz,
//
// as a sum of squares of linear terms in the coefficients. A change of level,
// as over a weekend or an earnings date, is nearly free; a change of shape is not.
type penalty []term

// term is weight·(Σ c[i]·coefficient[first+i] − offset)²/2.
type term struct {
	first, n       int
	c              [3]float64
	offset, weight float64
}

// The weights are in units of the loss, where a quote on the edge of its spread costs 0.41.
const (
	bending = 0.06
	tilting = 0.3
	moving  = 0.3
)

// build sets the penalty for knots at z. trust scales the prior's terms.
func (p *penalty) build(z, prior []float64, trust float64) {
	terms := (*p)[:0]
	for i := range z {
		width := 1.0
		if len(z) > 1 {
			width = (z[min(i+1, len(z)-1)] - z[max(i-1, 0)]) / 2
		}
		terms = append(terms, term{i, 1, [3]float64{1}, prior[i], trust * moving * width})
		if i == 0 {
			continue
		}
		left := z[i] - z[i-1]
		terms = append(terms, term{i - 1, 2, [3]float64{-1, 1}, prior[i] - prior[i-1], trust * tilting / left})
		if i+1 < len(z) {
			right := z[i+1] - z[i]
			terms = append(terms, term{i - 1, 3, [3]float64{1 / left, -1/left - 1/right, 1 / right}, 0, bending / width})
		}
	}
	*p = terms
}

func (t *term) at(coefficients []float64) float64 {
	sum := -t.offset
	for i, c := range t.c[:t.n] {
		sum += c * coefficients[t.first+i]
	}
	return sum
}

func (p penalty) value(coefficients []float64) (sum float64) {
	for i := range p {
		r := p[i].at(coefficients)
		sum += p[i].weight * r * r / 2
	}
	return sum
}

// linearise adds the penalty's gradient and Hessian.
func (p penalty) linearise(gradient []float64, hessian *mat.SymDense, coefficients []float64, times float64) {
	raw := hessian.RawSymmetric()
	for k := range p {
		t := &p[k]
		r := t.at(coefficients)
		for i, c := range t.c[:t.n] {
			gradient[t.first+i] += times * t.weight * c * r
			for j := i; j < t.n; j++ {
				raw.Data[(t.first+i)*raw.Stride+t.first+j] += times * t.weight * c * t.c[j]
			}
		}
	}
}
