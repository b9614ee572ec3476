package pricing

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/localvol/localvol/internal/backward"
	"github.com/localvol/localvol/internal/fd"
)

const (
	fewestLevels = 3
	// mostWork bounds the node-steps of one level, to about half a second.
	mostWork = 2e8
)

// refine solves on ever finer grids until the error estimate is within the
// tolerance or the work is too much, and extrapolates the last two.
func refine(ctx context.Context, plan *backward.Plan, settings Settings) (v Valuation, levels int, err error) {
	var prices []float64
	var coarse, fine backward.Reading
	wanted := func() bool { // gamma converges a level later than the price
		return v.ErrorEstimate > settings.Tolerance || (levels == fewestLevels && !settings.PriceOnly)
	}
	for ; levels < fewestLevels || (wanted() && plan.Work(levels) < mostWork); levels++ {
		coarse = fine
		if fine, err = plan.Solve(ctx, levels, backward.Bump{}); err != nil {
			return Valuation{}, 0, err
		}
		if !finite(fine.Price + fine.Delta + fine.Gamma) {
			return Valuation{}, 0, errors.New("the price is not a finite number: the payoff and local vol must be finite at every spot")
		}
		if prices = append(prices, fine.Price); len(prices) >= fewestLevels {
			v.ErrorEstimate = fd.Estimate(prices)
		}
	}
	if v.ErrorEstimate > settings.Tolerance {
		v.ErrorEstimate *= 2 // convergence is slow, perhaps slower than first order
	}
	v.Price = fd.Extrapolate(coarse.Price, fine.Price)
	v.Delta, v.Gamma = fd.Extrapolate(coarse.Delta, fine.Delta), fd.Extrapolate(coarse.Gamma, fine.Gamma)
	return v, levels, nil
}

// addBumped finds vega and rho by central differences on unchanged grids, so that
// the grids' errors cancel. The finest level is left out if there were many.
func (v *Valuation) addBumped(ctx context.Context, plan *backward.Plan, levels int) (err error) {
	finest := max(levels-2, fewestLevels-1)
	derivative := func(bump backward.Bump, size float64) float64 {
		var slopes [2]float64
		for i := range slopes {
			up, upErr := plan.Solve(ctx, finest-1+i, bump)
			down, downErr := plan.Solve(ctx, finest-1+i, backward.Bump{Vol: -bump.Vol, Rate: -bump.Rate})
			slopes[i], err = (up.Price-down.Price)/(2*size), cmp.Or(err, upErr, downErr)
		}
		return fd.Extrapolate(slopes[0], slopes[1])
	}
	// Each bump moves the spot's distribution by a few thousandths of its width.
	vol := plan.Stdev() / math.Sqrt(plan.Expiry)
	volBump, rateBump := min(0.004*vol, 0.002), min(0.004*plan.Stdev()/plan.Expiry, 0.0005)
	v.Vega = derivative(backward.Bump{Vol: volBump}, volBump)
	v.Rho = derivative(backward.Bump{Rate: rateBump}, rateBump)
	return err
}
