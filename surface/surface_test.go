package surface_test

import (
	"math"
	"strings"
	"testing"

	"github.com/localvol/localvol/surface"
)

func cevSurface() *surface.Surface {
	return &surface.Surface{
		Market: surface.Market{Spot: 100, Rate: surface.FlatCurve(0.05), Dividends: []surface.Dividend{{Time: 1, Amount: 2}}},
		Shape:  surface.CEV{Vol: 0.2, Beta: 0.5},
	}
}

func TestCEVDependsOnTheLevelAloneWithinTheBounds(t *testing.T) {
	s := cevSurface()
	for _, years := range []float64{0, 0.5, 3} {
		near(t, "the vol at 25", s.LocalVol(years, 25), 0.4, 1e-14)
		near(t, "the vol at 400", s.LocalVol(years, 400), 0.1, 1e-14)
	}
	s.MinVol, s.MaxVol = 0.15, 0.3
	for level, want := range map[float64]float64{25: 0.3, 100: 0.2, 400: 0.15} {
		near(t, "the bounded vol", s.LocalVol(2, level), want, 1e-14)
	}
}

func TestValidateNamesTheFault(t *testing.T) {
	type s = surface.Surface
	shape := func(shape surface.Shape) func(*s) { return func(v *s) { v.Shape = shape } }
	slice := func(expiry float64, knots, logVols []float64) func(*s) {
		return shape(surface.Spline{Slices: []surface.Slice{{Expiry: expiry, Knots: knots, LogVols: logVols}}})
	}
	nan, one := math.NaN(), []float64{1}
	for want, spoil := range map[string]func(*s){
		"no local-vol shape":     shape(nil),
		"the spot is":            func(v *s) { v.Spot = math.Inf(1) },
		"1 times and 0 rates":    func(v *s) { v.Rate.Rates = nil },
		"positive and ascending": func(v *s) { v.Rate.Times[0] = 0 },
		"yield curve":            func(v *s) { v.Yield = surface.FlatCurve(nan) },
		"out of order":           func(v *s) { v.Dividends = append(v.Dividends, surface.Dividend{Time: 0.5}) },
		"whole spot":             func(v *s) { v.Dividends[0].Amount = 200 },
		"bounds":                 func(v *s) { v.MinVol, v.MaxVol = 0.5, 0.1 },
		"the vol is 0":           shape(surface.Flat{}),
		"the vol is -1":          shape(&surface.CEV{Vol: -1}),
		"beta":                   shape(surface.CEV{Vol: 0.2, Beta: nan}),
		"decay":                  shape(smile([]float64{0.2, 0.2, 0, 0, 0, 0, 0})),
		"no slice":               shape(surface.Spline{}),
		"expires at 0":           slice(0, one, one),
		"ascending knots":        slice(1, []float64{1, 1}, []float64{1, 1}),
		"for each knot":          slice(1, one, []float64{nan}),
	} {
		v := cevSurface()
		if err := v.Validate(); err != nil {
			t.Fatal(err)
		}
		spoil(v)
		if err := v.Validate(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want one with %q", err, want)
		}
	}
}
