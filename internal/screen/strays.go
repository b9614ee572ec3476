package screen

import "math"

// markStrays finds prices that cannot be of this underlying today, such as those
// left over from before a split, which would otherwise pass for a second market in
// the same expiry. Going out of the money from the stated spot, prices must fall:
// one that is bid at many times the asks on the way to it is a stray, and so is the
// other option at its strike.
func (t *term) markStrays() {
	if !finite(t.spot) || !t.tradesNearSpot() {
		return
	}
	for _, call := range []bool{true, false} {
		// The second lowest ask so far, so that one that is wrongly low condemns nothing.
		lowest, second := math.Inf(1), math.Inf(1)
		for n := range t.entries {
			i := n
			if !call {
				i = len(t.entries) - 1 - n
			}
			e := &t.entries[i]
			if e.call != call || e.vols || !(e.ask > 0) || (e.strike > t.spot) != call {
				continue
			}
			if e.live && e.bid > 3*second+0.01*t.spot {
				t.markStrike(i)
			} else {
				lowest, second = min(lowest, e.ask), min(second, max(lowest, e.ask))
			}
		}
	}
}

// tradesNearSpot reports whether some call and put bear the stated spot out.
func (t *term) tradesNearSpot() (found bool) {
	t.eachPair(func(call, put *entry) {
		found = found || math.Abs(call.strike+call.bid-put.bid-t.spot) < (0.03+0.1*t.years)*t.spot
	})
	return found
}

func (t *term) markStrike(i int) {
	for j := max(i-3, 0); j < min(i+4, len(t.entries)); j++ {
		if t.entries[j].strike == t.entries[i].strike {
			t.entries[j].stray = true
		}
	}
}
