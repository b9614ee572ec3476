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

// SetState moves the market to a vector like State's.
func (b *Book) SetState(state []float64) error {
	m := &b.base.Market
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
		if e.live && !e.vols && intrinsic > 0 {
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
