package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/localvol/localvol/internal/bspline"
	"github.com/localvol/localvol/internal/dupire"
	"github.com/localvol/localvol/internal/fd"
	"github.com/localvol/localvol/surface"
)

// bootstrap fits the spline one expiry after another, each from the last one's prices.
type bootstrap struct {
	*problem
	*attempt
	fit    *sliceFit
	state  dupire.State // at the last expiry fitted
	slices []surface.Slice
	last   *expiry
}

// fitSpline fits the spline. It calls progress with the surface so far after each
// expiry, so that the check can follow on another core.
func (p *problem) fitSpline(ctx context.Context, a *attempt, progress func(*surface.Surface, float64)) error {
	b := &bootstrap{problem: p, attempt: a, fit: newSliceFit(p), slices: make([]surface.Slice, 0, len(p.expiries)+1)}
	for i := range p.expiries {
		e := &p.expiries[i]
		if err := b.add(ctx, e); err != nil {
			return err
		}
		progress(p.surface(surface.Spline{Slices: b.slices}), e.years)
	}
	a.surface, a.iterations = p.surface(surface.Spline{Slices: b.slices}), b.fit.iterations
	return nil
}

func (b *bootstrap) add(ctx context.Context, e *expiry) error {
	f := b.fit
	f.reset(e)
	f.method, f.from, f.scale = b.method(e, b.refinement), &b.state, 1
	converged, err := b.fitOn(ctx, e.evenKnots(fd.Lanes), nil)
	if err != nil {
		return err
	}
	if f.misses() > 0 && !e.targets[0].hasSpread() {
		start := f.result()
		if converged, err = b.fitOn(ctx, e.quoteKnots(), &start); err != nil {
			return err
		}
	}
	if !converged {
		b.stop = IterationLimit
	}
	b.record(&f.meter)
	b.slices, b.last = append(b.slices, f.result()), e
	b.state, f.full = f.full, b.state
	return nil
}

// fitOn fits the slice on the given knots, from start or else from its prior.
func (b *bootstrap) fitOn(ctx context.Context, knots []float64, start *surface.Slice) (converged bool, err error) {
	f := b.fit
	prior, trust := b.prior(knots)
	z := make([]float64, len(knots))
	for i, x := range knots {
		z[i] = f.z(x)
	}
	f.penalty.build(z, prior, trust)
	if start != nil {
		bspline.Values(prior, start.Knots, start.LogVols, knots)
	}
	for i, a := range prior {
		prior[i] = min(max(a, minLogVol), maxLogVol)
	}
	*f.slice = surface.Slice{Expiry: f.years, Knots: knots, LogVols: prior}
	return f.solve(ctx)
}

// prior returns what the slice is expected to be, and how far to trust that.
func (b *bootstrap) prior(knots []float64) (logVols []float64, trust float64) {
	e := b.fit.expiry
	logVols = make([]float64, len(knots))
	if b.last == nil {
		// Local skew is twice the implied one.
		for i, x := range knots {
			j, _ := slices.BinarySearchFunc(e.targets, x, func(t target, x float64) int { return cmp.Compare(t.X, x) })
			ratio := e.targets[min(j, len(e.targets)-1)].Stdev / e.stdev
			logVols[i] = math.Log(e.stdev/math.Sqrt(e.years)) + 1.5*math.Log(ratio)
		}
		return logVols, 0.01
	}
	// The last slice, at the level of the forward variance.
	last := b.slices[len(b.slices)-1]
	bspline.Values(logVols, last.Knots, last.LogVols, knots)
	var centre [1]float64
	bspline.Values(centre[:], last.Knots, last.LogVols, centre[:])
	rate := (e.stdev*e.stdev - b.last.stdev*b.last.stdev) / (e.years - b.last.years)
	level := math.Log(max(rate, 0.1*e.stdev*e.stdev/e.years)) / 2
	floats.AddConst(level-centre[0], logVols)
	return logVols, 1
}
