package optimize

import (
	"math"
	"slices"
)

// worst returns the largest residual.
func (m *meter) worst() (worst float64) {
	for i := range m.targets {
		if m.stress[i] > 0 {
			worst = max(worst, math.Abs(m.residual(i)))
		}
	}
	return worst
}

// ignoreOutliers gives no more weight to targets that are far from the fit, both
// by their own widths and by the others' residuals. It reports whether it found any.
func (m *meter) ignoreOutliers() (found bool) {
	const far = 6
	if m.worst() < far || len(m.targets) < 5 {
		return false
	}
	sizes := make([]float64, len(m.targets))
	for i := range sizes {
		sizes[i] = math.Abs(m.residual(i))
	}
	threshold := far * max(1, 1.5*slices.Sorted(slices.Values(sizes))[len(sizes)/2])
	for i, size := range sizes {
		t := &m.targets[i]
		if m.stress[i] > 0 && size > threshold && size*t.width > t.doubt() {
			m.stress[i], found = 0, true
		}
	}
	return found
}

// stressNearMisses gives more weight to the few quotes just outside their spreads,
// for which the others usually have room to spare. It reports whether there were any.
func (m *meter) stressNearMisses() (found bool) {
	for i := range m.targets {
		if m.outside(i) && math.Abs(m.residual(i)) < 3 {
			m.stress[i], found = 4*m.stress[i], true
		}
	}
	return found
}

// outside reports whether a target that has weight, and a spread, is outside it.
func (m *meter) outside(i int) bool {
	t, r := &m.targets[i], m.residual(i)
	if math.Abs(r) < 0.6 || !t.hasSpread() || m.stress[i] == 0 {
		return false
	}
	price := t.Mid * math.Exp(r*t.width)
	return price < t.Bid || price > t.Ask
}

func (m *meter) misses() (n int) {
	for i := range m.targets {
		if m.outside(i) {
			n++
		}
	}
	return n
}
