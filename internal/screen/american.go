package screen

import (
	"math"
	"slices"

	"github.com/localvol/localvol/surface"
)

// American reports whether any quote is American.
func (b *Book) American() bool {
	return slices.ContainsFunc(b.terms, func(t *term) bool { return t.american })
}

// Market returns the market as it stands.
func (b *Book) Market() surface.Market { return b.base.Market }

// Years returns every quote's time to expiry, as in Result.
func (b *Book) Years() []float64 { return b.base.Years }

// Roles reports, by quote, whether a premium is taken off it, as it is off a price
// but not off a vol, and whether it also takes part in put–call parity.
func (b *Book) Roles() (priced, paired []bool) {
	priced, paired = make([]bool, len(b.base.Years)), make([]bool, len(b.base.Years))
	for _, t := range b.terms {
		for i := range t.entries {
			e := &t.entries[i]
			priced[e.quote], paired[e.quote] = e.live && !e.vols, e.paired
		}
	}
	return priced, paired
}

func (e *entry) premium(premiums []float64) float64 {
	if premiums == nil {
		return 0
	}
	return premiums[e.quote]
}

// State returns the market as a vector: ln forward and ln discount at each expiry.
func (b *Book) State() []float64 {
	var state []float64
	for _, t := range b.terms {
		state = append(state, math.Log(t.forward), math.Log(t.discount))
	}
	return state
}

// SetState moves the market to a vector like State's, or as near as is plausible.
func (b *Book) SetState(state []float64) error {
	m := &b.base.Market
	state = slices.Clone(state)
	b.flattenRises(state)
	m.Rate, m.Yield = surface.Curve{}, surface.Curve{}
	for i, t := range b.terms {
		t.forward = math.Exp(state[2*i])
		if !finite(t.statedRate) {
			t.rate = -state[2*i+1] / t.years
		}
		m.Rate.Times, m.Rate.Rates = append(m.Rate.Times, t.years), append(m.Rate.Rates, t.rate)
	}
	return b.base.passThroughForwards(b.terms, b.terms)
}

// dropStaleSpot forgets a spot at which a third of the first expiry's calls or puts
// in the money could be bought and exercised at a profit. It was taken at another
// moment than the quotes, and would pass for a dividend or a huge rate today.
func (b *Book) dropStaleSpot() {
	i := slices.IndexFunc(b.terms, func(t *term) bool { return t.live > 0 })
	if i < 0 || !b.terms[i].american || b.terms[i].years > 0.1 || !b.terms[i].hasPairs() {
		return
	}
	t := b.terms[i]
	var inside, below [2]int
	for _, e := range t.entries {
		side, intrinsic := 0, t.spot-e.strike
		if e.put {
			side, intrinsic = 1, -intrinsic
		}
		if e.live && !e.vols && !e.stray && intrinsic > 0 && intrinsic < 0.2*t.spot {
			inside[side]++
			if e.ask < intrinsic-1e-4*t.spot {
				below[side]++
			}
		}
	}
	if 3*below[0] > max(inside[0], 5) || 3*below[1] > max(inside[1], 5) {
		b.staleSpot = t.spot
		for _, t := range b.terms {
			t.spot = math.NaN()
			t.parity = regress(t.pairs(nil))
		}
	}
}

func (t *term) hasPairs() (found bool) {
	t.eachPair(func(_, _ *entry) { found = true })
	return found
}

// steepestRise is how fast a discounted forward may grow with time. A dividend or
// a cost of borrow only lowers it; this allows for a rate that is not the market's.
const steepestRise = 0.08

// flattenRises pools neighbouring forwards that rise faster than that, weighting each
// by its pairs. American prices hardly tell a forward that zigzags from a smooth one,
// since calls are exercised at its peaks and puts at its troughs, so noise would grow.
func (b *Book) flattenRises(state []float64) {
	type pool struct {
		level, weight float64
		first         int
	}
	offset := func(i int) float64 { return state[2*i+1] - steepestRise*b.terms[i].years }
	var pools []pool
	for i, t := range b.terms {
		if finite(t.statedForward) {
			return
		}
		p := pool{state[2*i] + offset(i), 0.01 + float64(len(t.parity.pairs)), i}
		for n := len(pools); n > 0 && pools[n-1].level < p.level; n-- {
			before := pools[n-1]
			weight := before.weight + p.weight
			pools, p = pools[:n-1], pool{(before.level*before.weight + p.level*p.weight) / weight, weight, before.first}
		}
		pools = append(pools, p)
	}
	end := len(b.terms)
	for _, p := range slices.Backward(pools) {
		for i := p.first; i < end; i++ {
			state[2*i] = p.level - offset(i)
		}
		end = p.first
	}
}
