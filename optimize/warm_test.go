package optimize_test

import (
	"fmt"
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

// BenchmarkWarmStart measures how far local vol moves from day to day over a month of
// AAPL, on the whole chains and on those with only the strikes that are multiples of 10.
func BenchmarkWarmStart(b *testing.B) {
	for _, every := range []float64{0.01, 10} {
		chains, err := marketdata.ReadAll(testkit.Market(b, "optionsdx_aapl_2016-04.txt"), marketdata.Settings{})
		if err != nil {
			b.Fatal(err)
		}
		for _, chain := range chains {
			chain.Quotes = slices.DeleteFunc(chain.Quotes, func(q marketdata.Quote) bool { return math.Abs(math.Remainder(q.Strike, every)) > 1e-6 })
		}
		for _, warm := range []bool{false, true} {
			b.Run(fmt.Sprintf("strikes=%v/warm=%v", every, warm), func(b *testing.B) {
				var median, high, inside float64
				before, days := fit(b, chains[0], spline), float64(len(chains)-1)
				for _, chain := range chains[1:] {
					settings := spline
					if warm {
						settings.WarmStart = before.Surface
					}
					r := fit(b, chain, settings)
					m, h := localVolMoves(r, before.Surface)
					median, high, inside, before = median+m/days, high+h/days, inside+r.Summary.InsideSpread/days, r
				}
				b.ReportMetric(100*median, "%median")
				b.ReportMetric(100*high, "%p95")
				b.ReportMetric(100*inside, "%inside")
			})
		}
	}
}
