package screen

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/localvol/localvol/surface"
)

// sameDay is the gap in years within which two expiries have no night, and so
// no dividend, between them.
const sameDay = 0.5 / 365

// implyMarket sets r.Market, and every term's forward and discount from it.
func (r *Result) implyMarket(terms []*term, dividends []surface.Dividend, staleSpot float64) error {
	var spots consensus
	for _, t := range terms {
		spots.add(t.spot)
	}
	m := &r.Market
	m.Spot, m.Dividends = spots.median(), slices.Clone(dividends)
	r.implyRates(terms, m.Spot, len(dividends) > 0)
	for _, t := range terms {
		m.Rate.Times, m.Rate.Rates = append(m.Rate.Times, t.years), append(m.Rate.Rates, t.rate)
	}
	r.chooseForwards(terms)
	known := slices.DeleteFunc(slices.Clone(terms), func(t *term) bool { return math.IsNaN(t.forward) })
	if err := r.completeSpot(known, staleSpot); err != nil {
		return err
	}
	switch missing := len(terms) - len(known); {
	case len(known) == 0:
		r.warnf("the quotes neither state nor imply a forward or a dividend yield, so the yield is taken as 0; give one with --dividend-yield")
	case missing > 0:
		r.warnf("%d of %d expiries neither state nor imply a forward; theirs follow from the others", missing, len(terms))
	}
	return r.passThroughForwards(terms, known)
}

// passThroughForwards builds the yield curve on the known forwards, and gives every
// term its forward and discount from the market.
func (r *Result) passThroughForwards(terms, known []*term) error {
	m := &r.Market
	for _, t := range known {
		if !passThrough(m, t.years, t.forward) {
			return fmt.Errorf("no yield takes the spot of %.6g to the forward of %.6g at %.4g years; check the rate and the dividends", m.Spot, t.forward, t.years)
		}
	}
	for _, t := range terms {
		t.forward, t.discount = m.Forward(t.years), m.Discount(t.years)
		if !positive(t.forward) || !positive(t.discount) {
			return fmt.Errorf("at %.4g years the forward is %.6g and the discount %.6g; check the units of the expiry, rate and dividends", t.years, t.forward, t.discount)
		}
	}
	return m.Validate()
}

// carried is the forward that the spot, rate and stated yield give, or NaN.
func (r *Result) carried(t *term) float64 {
	m := r.Market
	m.Yield = surface.FlatCurve(t.statedYield)
	return m.Forward(t.years)
}

// chooseForwards prefers a stated forward, then a stated yield unless parity
// contradicts it, then parity. A term with none of them gets NaN.
func (r *Result) chooseForwards(terms []*term) {
	implied := make([]estimate, len(terms))
	for i, t := range terms {
		implied[i] = t.parity.forwardAt(t.discount)
	}
	poolSameDay(terms, implied)
	contradicted, yieldUnused := 0, 0
	for i, t := range terms {
		contradicts := func(f float64) bool { return math.Abs(f-implied[i].forward) > implied[i].tolerance }
		carried := r.carried(t)
		switch {
		case finite(t.statedForward):
			t.forward = t.statedForward
			if contradicts(t.forward) {
				contradicted++
			}
		case finite(carried) && !contradicts(carried):
			t.forward = carried
		default:
			t.forward = implied[i].forward
		}
		if finite(t.statedYield) && math.Abs(carried/t.forward-1) > 1e-4 {
			yieldUnused++
		}
	}
	if contradicted > 0 {
		r.warnf("at %d of %d expiries the stated forward breaks put–call parity by more than the spreads; remove the forward column to imply it", contradicted, len(terms))
	}
	if yieldUnused > 0 {
		r.warnf("at %d of %d expiries the dividend yield is not used, because the quotes state or imply another forward", yieldUnused, len(terms))
	}
}

// poolSameDay gives the morning and evening expiries of one day a common
// forward, but for hours of carry, wherever their spreads allow it.
func poolSameDay(terms []*term, implied []estimate) {
	yield := averageYield(terms, implied)
	for i := 1; i < len(terms); i++ {
		am, pm, gap := &implied[i-1], &implied[i], terms[i].years-terms[i-1].years
		growth := math.Exp((terms[i].rate - yield) * gap)
		miss := pm.forward/growth - am.forward
		share := pm.precision / (am.precision + pm.precision)
		if gap < sameDay && terms[i-1].parity.spreads && terms[i].parity.spreads &&
			math.Abs(miss)*share < am.tolerance && math.Abs(miss)*(1-share) < pm.tolerance {
			am.forward += share * miss
			pm.forward = am.forward * growth
		}
	}
}

// averageYield is the dividend yield from the first forward to the last,
// or 0 if they are less than a week apart.
func averageYield(terms []*term, implied []estimate) float64 {
	near := slices.IndexFunc(implied, func(e estimate) bool { return finite(e.forward) })
	for far := len(terms) - 1; near >= 0 && far > near; far-- {
		if span := terms[far].years - terms[near].years; span > 7.0/365 && finite(implied[far].forward) {
			return math.Log(implied[near].forward*terms[near].discount/(implied[far].forward*terms[far].discount)) / span
		}
	}
	return 0
}

// completeSpot takes a missing spot from the first forward.
func (r *Result) completeSpot(known []*term, stale float64) error {
	m := &r.Market
	if finite(m.Spot) {
		return nil
	}
	if len(known) == 0 {
		return errors.New("there is no way to the forward: no forward, no spot, and no call and put priced at one strike; give --spot or add a forward column")
	}
	t := known[0]
	yield := 0.0
	if finite(t.statedYield) {
		yield = t.statedYield
	}
	presentValue := func(amount, time float64) float64 { return amount * m.Discount(time) * math.Exp(yield*time) }
	m.Spot = presentValue(t.forward, t.years)
	for _, d := range m.Dividends {
		if d.Time <= t.years {
			m.Spot += presentValue(d.Amount, d.Time)
		}
	}
	if stale > 0 {
		r.warnf("at the spot of %.6g American options would be offered below their exercise value, so it is taken as %.6g, from the first forward", stale, m.Spot)
	} else {
		r.warnf("the quotes have no spot, so it is taken as %.6g, from the first forward; give one with --spot", m.Spot)
	}
	return nil
}

// passThrough extends the yield curve so that m.Forward(years) is forward. The
// iteration is exact at once unless a cash dividend falls in the new interval.
func passThrough(m *surface.Market, years, forward float64) bool {
	last := len(m.Yield.Times)
	m.Yield.Rates = append(m.Yield.Rates, m.Yield.Integral(years)/years)
	m.Yield.Times = append(m.Yield.Times, years)
	for range 200 {
		miss := math.Log(m.Forward(years) / forward)
		m.Yield.Rates[last] += miss / years
		if math.Abs(miss) < 1e-14 {
			return true
		}
	}
	return false
}
