package screen

import "math"

// pair is a call and a put at one strike. Parity says that
// difference = discount × (forward − strike).
type pair struct {
	strike     float64
	difference float64 // call less put, at mid
	width      float64 // the root sum of squares of their half-spreads
}

// parity is what one expiry's pairs say on their own.
type parity struct {
	pairs   []pair
	spreads bool // most pairs are two-sided
	// The regression line passes through centre with the slope −discount.
	centre   pair
	discount float64
	// discountError is the slope's standard error; infinite if there is no slope.
	discountError float64
	// noise is the typical residual, in widths.
	noise float64
}

const (
	// sampleSize is how many pairs, evenly spaced, a median is taken over.
	sampleSize = 25
	// minNoise keeps mids that happen to line up from passing for exact: a
	// value can be anywhere in its spread.
	minNoise = 0.15
	// cutoff is the residual, in units of the noise, at which a pair has no weight.
	cutoff = 6
	// reweightings is enough for the biweight to settle from a median start.
	reweightings = 5
)

// pairs returns the term's pairs, less their premiums. Of American ones it takes
// only those near the money: a price at its exercise value says nothing of the forward.
func (t *term) pairs(premiums []float64) []pair {
	pairs, least := t.parity.pairs[:0], 0.0
	if t.american {
		t.eachPair(func(call, put *entry) { least = max(least, nearTheMoney*min(call.bid+call.ask, put.bid+put.ask)) })
	}
	t.eachPair(func(call, put *entry) {
		if min(call.bid+call.ask, put.bid+put.ask) < least || (t.american && t.nearExercise(call, put)) {
			return
		}
		if pairs == nil {
			pairs = make([]pair, 0, len(t.entries)/2)
		}
		call.paired, put.paired = true, true
		c, p := call.ask-call.bid, put.ask-put.bid
		difference := (call.bid+call.ask-put.bid-put.ask)/2 - call.premium(premiums) + put.premium(premiums)
		pairs = append(pairs, pair{call.strike, difference, math.Sqrt(c*c+p*p) / 2})
	})
	return pairs
}

// nearTheMoney is the share of the price at the money that an option has about one deviation out.
const nearTheMoney = 0.2

// nearExercise reports whether one of a pair has far less time value than the
// other is worth. Its price then follows the spot, not the forward.
func (t *term) nearExercise(call, put *entry) bool {
	c, p := (call.bid+call.ask)/2, (put.bid+put.ask)/2
	return c-(t.spot-call.strike) < 0.4*p && call.strike < t.spot || p-(put.strike-t.spot) < 0.4*c && put.strike > t.spot
}

// eachPair visits the best call and put price at each strike that has both.
func (t *term) eachPair(visit func(call, put *entry)) {
	for i, end := 0, 0; i < len(t.entries); i = end {
		end = t.strikeEnd(i)
		var call, put *entry
		for j := end - 1; j >= i; j-- {
			switch e := &t.entries[j]; {
			case !e.live || e.vols || e.stray:
			case e.call:
				call = e
			default:
				put = e
			}
		}
		if call != nil && put != nil {
			visit(call, put)
		}
	}
}

// sampleMedian is the median of f(i) over a sample of 0 ≤ i < n.
func sampleMedian(n int, f func(i int) float64) float64 {
	var room [sampleSize]float64
	sample := room[:min(n, sampleSize)]
	for j := range sample {
		sample[j] = f((2*j + 1) * n / (2 * len(sample)))
	}
	return median(sample)
}

// regress fits the parity line by Tukey's biweight on residuals over widths,
// starting from median slopes so that stale quotes have no pull.
func regress(pairs []pair) parity {
	p := parity{pairs: pairs, discount: 1, discountError: math.Inf(1), noise: 1}
	n := len(pairs)
	if n == 0 {
		return p
	}
	floor := p.floorWidths()
	if n == 1 {
		return p
	}
	half := n / 2
	p.discount = sampleMedian(n-half, func(i int) float64 {
		a, b := pairs[i], pairs[i+half]
		return (a.difference - b.difference) / (b.strike - a.strike)
	})
	p.centre.difference = sampleMedian(n, func(i int) float64 { return pairs[i].difference + p.discount*pairs[i].strike })
	for i := range reweightings {
		if n >= 5 && i%2 == 0 {
			p.noise = max(1.48*sampleMedian(n, func(i int) float64 { return math.Abs(p.residual(pairs[i])) }), floor)
		}
		p.refit()
	}
	if !(p.discount > 0 && p.discount < 2) {
		p.discountError = math.Inf(1)
	}
	return p
}

// floorWidths keeps a locked market from taking all the weight, and gives
// prices without spreads a width of 1 bp of the strike. It returns the least
// noise to assume.
func (p *parity) floorWidths() float64 {
	n := len(p.pairs)
	width, noise := sampleMedian(n, func(i int) float64 { return p.pairs[i].width })/10, minNoise
	if p.spreads = width > 0; !p.spreads {
		width, noise = 1e-4*p.pairs[n/2].strike, 1e-6
	}
	for i := range p.pairs {
		p.pairs[i].width = max(p.pairs[i].width, width)
	}
	return noise
}

func (p *parity) residual(x pair) float64 {
	return (x.difference - p.centre.difference + p.discount*(x.strike-p.centre.strike)) / x.width
}

// weight is the pair's precision, faded to zero as it strays from the line.
func (p *parity) weight(x pair) float64 {
	z := p.residual(x) / (cutoff * p.noise)
	w := max(1-z*z, 0) / (x.width * p.noise)
	return w * w
}

// refit is one step of reweighted least squares.
func (p *parity) refit() {
	origin := p.pairs[len(p.pairs)/2]
	var sum, k, y, kk, ky float64
	for _, x := range p.pairs {
		w, dk, dy := p.weight(x), x.strike-origin.strike, x.difference-origin.difference
		sum, k, y, kk, ky = sum+w, k+w*dk, y+w*dy, kk+w*dk*dk, ky+w*dk*dy
	}
	spread := kk - k*k/sum
	if !(spread > 1e-9*kk) {
		p.discountError = math.Inf(1)
		return
	}
	p.centre = pair{strike: origin.strike + k/sum, difference: origin.difference + y/sum}
	p.discount, p.discountError = (k*y/sum-ky)/spread, 1/math.Sqrt(spread)
}

// estimate is a forward implied by parity.
type estimate struct {
	forward   float64 // NaN if there is none
	precision float64 // 1/variance
	tolerance float64 // how far it can move within the tightest pair's spreads
}

// forwardAt returns the forward when the discount is known.
func (p parity) forwardAt(discount float64) estimate {
	n := len(p.pairs)
	if n == 0 {
		return estimate{forward: math.NaN()}
	}
	implied := func(i int) float64 { return p.pairs[i].strike + p.pairs[i].difference/discount }
	p.discount, p.centre = discount, pair{strike: sampleMedian(n, implied)}
	// A discount that is not the line's own leaves larger residuals.
	p.noise = max(p.noise, 1.48*sampleMedian(n, func(i int) float64 { return math.Abs(p.residual(p.pairs[i])) }))
	e := estimate{tolerance: math.Inf(1)}
	for range reweightings {
		var sum, shift float64
		for i, x := range p.pairs {
			if w := p.weight(x); w > 0 {
				sum, shift = sum+w, shift+w*(implied(i)-p.centre.strike)
				e.tolerance = min(e.tolerance, x.width/discount)
			}
		}
		p.centre.strike += shift / sum
		e.precision = sum * discount * discount
	}
	if e.forward = p.centre.strike; !positive(e.forward) {
		e.forward = math.NaN()
	}
	return e
}
