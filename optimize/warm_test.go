package optimize_test

import (
	"math"
	"slices"
	"testing"

	"github.com/localvol/localvol/internal/testkit"
	"github.com/localvol/localvol/marketdata"
	"github.com/localvol/localvol/optimize"
)

func TestWarmStartSuppliesTheWingsOfAThinChain(t *testing.T) {
	times := []float64{0.25, 0.5, 1}
	full := ssviChain(carry, times, 15)
	thin := clone(full)
	thin.Quotes = slices.DeleteFunc(thin.Quotes, func(q marketdata.Quote) bool { return math.Abs(q.Strike/q.Forward-1) > 0.01 })
	yesterday := fit(t, full, spline)
	miss := func(settings optimize.Settings) (worst float64) {
		for i, v := range reprice(t, fit(t, thin, settings).Surface, yesterday.Quotes) {
			worst = max(worst, math.Abs(v.Vol-full.Quotes[i].ImpliedVol))
		}
		return worst
	}
	if cold, warm := miss(spline), miss(optimize.Settings{Model: optimize.Spline, WarmStart: yesterday.Surface}); warm > cold/5 {
		t.Errorf("the unquoted strikes are missed by %.4f from a warm start and %.4f without", warm, cold)
	}
}

func TestWarmStartCalmsDayToDayMoves(t *testing.T) {
	chains, err := marketdata.ReadAll(testkit.Market(t, "optionsdx_aapl_2016-04.txt"), marketdata.Options{})
	if err != nil || testing.Short() {
		t.Skip(err)
	}
	t.Parallel()
	var median, high, inside [2]float64
	for warm := range 2 {
		before := fit(t, chains[0], spline)
		for _, chain := range chains[1:] {
			settings := spline
			if warm == 1 {
				settings.WarmStart = before.Surface
			}
			r, days := fit(t, chain, settings), float64(len(chains)-1)
			m, h := localVolMoves(r, before.Surface)
			median[warm], high[warm], inside[warm] = median[warm]+m/days, high[warm]+h/days, inside[warm]+r.Summary.InsideSpread/days
			before = r
		}
	}
	t.Logf("cold and warm: local vol moves by %.4f at the median and %.4f at the 95th percentile; %.4f inside", median, high, inside)
	if high[1] >= high[0] || inside[1] < inside[0]-0.01 {
		t.Fail()
	}
}
