// Package spread measures how far a surface diffuses, and lays grids to match.
//
// Its unit of distance is the local standard deviation: with w(x)² = ∫σ²(t, x)dt,
// the point x = ln(S/F) lies y = ∫dx/w deviations from the forward. In y the
// density is nearly normal whatever the skew, so a grid that is even in y is
// equally accurate in both wings and lets ADE take the same step everywhere.
package spread

import (
	"math"

	"github.com/localvol/localvol/internal/fd"
	"github.com/localvol/localvol/surface"
)

// The lattice on which w is kept is x = 0.002·sinh(i/8), out to |x| = 60.
const (
	middle = 88
	points = 2*middle + 1
)

var lattice = func() (x [points]float64) {
	for i := range x {
		x[i] = 0.002 * math.Sinh(float64(i-middle)/8)
	}
	return x
}()

// Variance is w² on the lattice. The zero value is today's.
type Variance [points]float64

// Stdev returns w at the forward.
func (v *Variance) Stdev() float64 { return math.Sqrt(v[middle]) }

// Accumulate adds the variance from t0 to t1, between which the surface has no
// break. It returns how much ln σ changes over that time, near the forward.
func (v *Variance) Accumulate(s *surface.Surface, t0, t1 float64, scratch *Variance) (change float64) {
	samples := 3
	if Steady(s) {
		samples = 1
	}
	var first Variance
	dt := (t1 - t0) / float64(samples)
	for n := range samples {
		s.LocalVols(scratch[:], s.At(t0+(float64(n)+0.5)*dt), lattice[:])
		for i, vol := range scratch {
			v[i] += min(vol*vol*dt, 1e4)
		}
		if n == 0 && samples > 1 {
			first = *scratch
		}
	}
	for i := 0; i < points && samples > 1; i++ {
		if x := lattice[i]; x*x <= 9*v[middle] {
			change = max(change, 3*math.Abs(scratch[i]-first[i])/(scratch[i]+first[i]))
		}
	}
	return change
}

// Drop restates the variance after a cash dividend that leaves the share kept of
// the forward. A level k before it is 1 − kept·(1 − k′) in terms of k′ after.
func (v *Variance) Drop(kept float64) {
	before, cell := *v, 0
	for i, x := range lattice {
		after := math.Exp(x)
		k := 1 - kept*(1-after)
		stretch := k / (kept * after)
		v[i] = min(before.At(math.Log(k), &cell)*stretch*stretch, 1e4)
	}
}

// At interpolates w² at x, searching from *cell.
func (v *Variance) At(x float64, cell *int) float64 {
	i := *cell
	for i > 0 && x < lattice[i] {
		i--
	}
	i = fd.Cell(lattice[:], x, i)
	*cell = i
	share := min(max((x-lattice[i])/(lattice[i+1]-lattice[i]), 0), 1)
	return v[i] + share*(v[i+1]-v[i])
}

// Distance returns |∫dx/w| between two points.
func (v *Variance) Distance(a, b float64) float64 {
	a, b = min(a, b), max(a, b)
	cell, sum := middle, 0.0
	w := math.Sqrt(v.At(a, &cell))
	for a < b {
		next := b
		if i := cell + 1; lattice[i] > a {
			next = min(b, lattice[i])
		}
		wNext := math.Sqrt(v.At(next, &cell))
		sum += 2 * (next - a) / (w + wNext) // exact where w² is linear
		a, w = next, wNext
	}
	return sum
}
