package surface_test

import (
	"math"
	"testing"

	"github.com/localvol/localvol/surface"
)

func TestCurveHasConstantForwardRatesBetweenItsPoints(t *testing.T) {
	curve := surface.Curve{Times: []float64{1, 3}, Rates: []float64{0.02, 0.04}} // 5% from one year to three
	for years, want := range map[float64]float64{0: 0, 0.5: 0.01, 1: 0.02, 1.5: 0.045, 3: 0.12, 10: 0.4} {
		near(t, "the integral", curve.Integral(years), want, 1e-15)
	}
	near(t, "the zero curve's integral", surface.Curve{}.Integral(2), 0, 0)
}

func TestForwardDropsOnEachExDate(t *testing.T) {
	m := surface.Market{
		Spot: 100, Rate: surface.FlatCurve(0.05), Yield: surface.FlatCurve(0.01),
		Dividends: []surface.Dividend{{Time: 0, Amount: 1}, {Time: 1, Amount: 3}},
	}
	growth := math.Exp(0.04)
	near(t, "today's forward", m.Forward(0), 99, 0)
	near(t, "the forward just before", m.Forward(math.Nextafter(1, 0)), 99*growth, 1e-12)
	near(t, "the forward on the ex-date", m.Forward(1), 99*growth-3, 1e-12)
	near(t, "the forward a year on", m.Forward(2), (99*growth-3)*growth, 1e-12)
	near(t, "the drift", m.At(1).Drift, math.Log(0.99*growth-0.03), 1e-14)
	near(t, "the discount", m.Discount(2), math.Exp(-0.1), 1e-15)
}
