package screen

import (
	"math"
	"slices"
)

const (
	// rateWander is how much the zero rate is expected to change per unit of
	// √√years, as a standard deviation.
	rateWander = 0.01
	// ratePrior is the standard deviation of the rate about zero when nothing
	// is known. It only tames a chain whose every expiry is days away.
	ratePrior = 0.2
	// vagueRate is the standard error above which a rate deserves a warning.
	vagueRate = 0.01
	// exact is the variance of a rate that is stated.
	exact = 1e-24
)

// belief is a normal distribution of a rate.
type belief struct{ mean, variance float64 }

// with combines two independent beliefs. The variance of b may be infinite.
func (a belief) with(b belief) belief {
	if math.IsInf(b.variance, 1) {
		return a
	}
	sum := a.variance + b.variance
	return belief{(a.mean*b.variance + b.mean*a.variance) / sum, a.variance * b.variance / sum}
}

// observedRate is what the term says about its own rate.
func (t *term) observedRate(spot float64, cashDividends bool) belief {
	p := &t.parity
	switch {
	case finite(t.statedRate):
		return belief{t.statedRate, exact}
	case finite(t.statedYield+t.statedForward+spot) && !cashDividends && len(p.pairs) < 2:
		return belief{t.statedYield + math.Log(t.statedForward/spot)/t.years, exact}
	case finite(p.discountError):
		stdev := p.discountError / (p.discount * t.years)
		return belief{-math.Log(p.discount) / t.years, max(stdev*stdev, exact)}
	}
	return belief{0, math.Inf(1)}
}

// implyRates sets every term's rate and discount. An error of ε in a discount
// is one of ε/T in the rate, so short expiries lean on their neighbours.
func (r *Result) implyRates(terms []*term, spot float64, cashDividends bool) {
	observed := make([]belief, len(terms))
	best := math.Inf(1)
	for i, t := range terms {
		observed[i] = t.observedRate(spot, cashDividends)
		best = min(best, observed[i].variance)
	}
	switch {
	case math.IsInf(best, 1):
		r.warnf("the quotes neither state nor imply a rate, so it is taken as 0; give one with --rate")
	case best > vagueRate*vagueRate:
		r.warnf("put–call parity fixes the rate only to within %.2g; give one with --rate", math.Sqrt(best))
	}
	for i, rate := range smoothRates(terms, observed) {
		t := terms[i]
		if t.rate = rate; finite(t.statedRate) {
			t.rate = t.statedRate
		}
		t.discount = math.Exp(-t.rate * t.years)
	}
}

// smoothRates takes the rate for a random walk in √years, seen with noise. An
// observation that the others contradict has its variance raised to match.
func smoothRates(terms []*term, observed []belief) []float64 {
	trusted := slices.Clone(observed)
	for range 4 {
		for i, others := range fromOthers(terms, trusted) {
			miss := observed[i].mean - others.mean
			if observed[i].variance > 1e-12 {
				trusted[i].variance = max(observed[i].variance, miss*miss/9-others.variance)
			}
		}
	}
	rates := make([]float64, len(terms))
	for i, others := range fromOthers(terms, trusted) {
		rates[i] = others.with(trusted[i]).mean
	}
	return rates
}

// fromOthers returns what all the other terms say about each term's rate, by a
// Kalman filter run each way.
func fromOthers(terms []*term, observed []belief) []belief {
	step := func(b belief, from, to int) belief {
		b = b.with(observed[from])
		b.variance += rateWander * rateWander * math.Abs(math.Sqrt(terms[to].years)-math.Sqrt(terms[from].years))
		return b
	}
	n := len(terms)
	beliefs := make([]belief, n)
	beliefs[0] = belief{0, ratePrior * ratePrior}
	for i := 1; i < n; i++ {
		beliefs[i] = step(beliefs[i-1], i-1, i)
	}
	later := belief{0, 1e6}
	for i := n - 2; i >= 0; i-- {
		later = step(later, i+1, i)
		beliefs[i] = beliefs[i].with(later)
	}
	return beliefs
}
