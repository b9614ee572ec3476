package surface_test

import (
	"math"
	"testing"

	"github.com/localvol/localvol/surface"
)

func volAt(s surface.Shape, at surface.Instant, x float64) float64 {
	vol := []float64{0}
	s.LocalVols(vol, at, []float64{x})
	return vol[0]
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func smile(p []float64) surface.Parametric {
	term := func(i int) surface.Term { return surface.Term{Short: p[i], Long: p[i+1]} }
	return surface.Smile{Level: term(0), Skew: term(2), Curvature: term(4), Decay: p[6]}
}

func spline(p []float64) surface.Parametric {
	return surface.Spline{Slices: []surface.Slice{
		{Expiry: 0.1, Knots: []float64{0}, LogVols: p[:1]},
		{Expiry: 0.5, Knots: []float64{-0.2, 0.1}, LogVols: p[1:3]},
		{Expiry: 1, Knots: []float64{-0.8, -0.3, -0.1, 0, 0.15, 0.5}, LogVols: p[3:]},
	}}
}

func TestGradientsMatchDifferences(t *testing.T) {
	for name, c := range map[string]struct {
		build func([]float64) surface.Parametric
		p     []float64
	}{
		"flat":   {func(p []float64) surface.Parametric { return surface.Flat{Vol: p[0]} }, []float64{0.3}},
		"cev":    {func(p []float64) surface.Parametric { return surface.CEV{Vol: p[0], Beta: p[1]} }, []float64{0.3, -0.4}},
		"smile":  {smile, []float64{0.3, 0.2, -2, -0.7, 3, 0.5, 0.6}},
		"spline": {spline, []float64{-1.5, -1.1, -1.8, -0.6, -1, -1.4, -1.7, -1.9, -1.3}},
	} {
		t.Run(name, func(t *testing.T) {
			shape := c.build(c.p)
			parameters := shape.Parameters()
			if len(parameters) != len(c.p) {
				t.Fatalf("the parameters are %v, want the values %v", parameters, c.p)
			}
			for i, p := range parameters {
				near(t, p.Name, p.Value, c.p[i], 0)
				const h = 1e-6
				up, down := append([]float64{}, c.p...), append([]float64{}, c.p...)
				up[i], down[i] = up[i]+h, down[i]-h
				for _, years := range []float64{0, 0.1, 0.3, 0.5, 0.7, 4} {
					at := surface.Instant{Time: years, Drift: 0.05 * years}
					for x := -1.5; x < 1.5; x += 0.07 {
						want := math.Log(volAt(c.build(up), at, x)/volAt(c.build(down), at, x)) / (2 * h)
						near(t, "the derivative by "+p.Name, gradient(shape, at, x)[i], want, 1e-8)
					}
				}
			}
		})
	}
}

// gradient returns the derivatives by every parameter, zeros included.
func gradient(s surface.Parametric, at surface.Instant, x float64) []float64 {
	all, window := make([]float64, len(s.Parameters())), make([]float64, len(s.Parameters()))
	for i := range window {
		window[i] = math.NaN()
	}
	first, n := s.Gradient(window, at, x)
	copy(all[first:first+n], window)
	return all
}

func TestSmileParametersMeanWhatTheySay(t *testing.T) {
	const h = 1e-4
	shape := smile([]float64{0.3, 0.2, -2, -1, 3, 1, 0.6})
	for years, want := range map[float64][3]float64{0: {0.3, -2, 3}, 0.6 * math.Ln2: {0.25, -1.5, 2}, 100: {0.2, -1, 1}} {
		logVol := func(x float64) float64 { return math.Log(volAt(shape, surface.Instant{Time: years}, x)) }
		near(t, "the level", math.Exp(logVol(0)), want[0], 1e-15)
		near(t, "the skew", (logVol(h)-logVol(-h))/(2*h), want[1], 1e-6)
		near(t, "the curvature", (logVol(h)-2*logVol(0)+logVol(-h))/(h*h), want[2], 1e-6)
		near(t, "the far wing", logVol(1e9), math.Log(want[0])+want[1]+want[2]/2, 1e-12)
	}
}

func TestASliceHoldsUpToItsExpiryAndTheLastForEver(t *testing.T) {
	shape := spline([]float64{-1, -2, -2, -3, -3, -3, -3, -3, -3}).(surface.Spline)
	for years, want := range map[float64]float64{0: -1, 0.1: -1, math.Nextafter(0.1, 1): -2, 0.5: -2, 0.6: -3, 50: -3} {
		near(t, "the log vol", math.Log(volAt(shape, surface.Instant{Time: years}, 0.03)), want, 1e-14)
		near(t, "the slice's coefficient", shape.SliceAt(years).LogVols[0], want, 0)
	}
}
