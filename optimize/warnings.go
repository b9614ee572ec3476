package optimize

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/localvol/localvol/marketdata"
	"github.com/localvol/localvol/surface"
)

// quoteWarnings names the quotes that contradict the others.
func (p *problem) quoteWarnings(quotes []FittedQuote) (all []string) {
	byStatus := map[marketdata.Status][]*FittedQuote{}
	for i := range quotes {
		switch q := &quotes[i]; q.Status {
		case marketdata.Butterfly, marketdata.Calendar, marketdata.Outlier, marketdata.StaleExpiry, marketdata.Stray:
			byStatus[q.Status] = append(byStatus[q.Status], q)
		}
	}
	for _, i := range p.tolerated {
		if quotes[i].Status == marketdata.Used {
			byStatus[marketdata.Used] = append(byStatus[marketdata.Used], &quotes[i])
		}
	}
	for _, kind := range []struct {
		status marketdata.Status
		text   string
		name   func(*FittedQuote) string
	}{
		{marketdata.StaleExpiry, "stale expiries, in calendar arbitrage with their neighbours, were left out", expiryName},
		{marketdata.Stray, "quotes bid at many times the asks nearer the money, as from before a split, were left out with their twins", quoteName},
		{marketdata.Butterfly, "quotes in butterfly arbitrage with their neighbours were left out", quoteName},
		{marketdata.Calendar, "quotes in calendar arbitrage with the expiry before were left out", quoteName},
		{marketdata.Outlier, "outliers far from the smile were left out", quoteName},
		{marketdata.Used, "slight butterfly arbitrage keeps these quotes from being fitted exactly", quoteName},
	} {
		found := byStatus[kind.status]
		slices.SortFunc(found, func(a, b *FittedQuote) int {
			return cmp.Or(cmp.Compare(a.ExpiryYears, b.ExpiryYears), cmp.Compare(a.Strike, b.Strike))
		})
		var names []string
		for _, q := range found {
			names = append(names, kind.name(q))
		}
		if len(names) > 0 {
			all = append(all, kind.text+": "+someOf(slices.Compact(names)))
		}
	}
	return all
}

func expiryName(q *FittedQuote) string {
	if q.Expiry.IsZero() {
		return yearsName(q.ExpiryYears)
	}
	return q.Expiry.Format(time.DateOnly)
}

func yearsName(years float64) string { return fmt.Sprintf("%.4g years", years) }

func quoteName(q *FittedQuote) string {
	return fmt.Sprintf("the %g %s at %s", q.Strike, cmp.Or(string(q.Type), "strike"), expiryName(q))
}

// someOf lists the first few names.
func someOf(names []string) string {
	const shown = 8
	if len(names) <= shown {
		return strings.Join(names, ", ")
	}
	return fmt.Sprintf("%s and %d more", strings.Join(names[:shown], ", "), len(names)-shown)
}

// warnings lists what a person should look at in the chosen attempt.
func (p *problem) warnings(chosen *attempt, attempts []*attempt) (all []string) {
	s := chosen.score
	if s.InsideSpread < 0.95 {
		all = append(all, fmt.Sprintf("the %s fits only %.1f%% of the quotes within their spreads or the tolerance; "+
			"its worst error is %.0f vol bp", chosen.model, 100*s.InsideSpread, s.MaxVolBP))
	}
	if s.solverError > basisPoint {
		all = append(all, fmt.Sprintf("the two solvers differ by %.1f vol bp on this surface", s.solverError/basisPoint))
	} else if s.unresolved > 1 {
		all = append(all, "the two solvers differ by more than a quote's spread or tolerance, beyond 1 delta")
	}
	if chosen.stop == IterationLimit {
		all = append(all, "the optimiser reached its iteration limit before it converged")
	}
	if len(chosen.roughened) > 0 {
		all = append(all, "spreads are narrower than the noise in the quotes, so local vol is rough up to "+someOf(chosen.roughened))
	}
	for _, bound := range []float64{minVol, maxVol} {
		if names := p.onBound(chosen.surface, bound); len(names) > 0 {
			all = append(all, fmt.Sprintf("local vol sits on its bound of %g%% up to %s", 100*bound, someOf(names)))
		}
	}
	for _, a := range attempts {
		if a.err != nil {
			all = append(all, fmt.Sprintf("the %s fit failed: %v", a.model, a.err))
		}
	}
	return all
}

// onBound names the expiries whose fit a bound on local vol holds back.
func (p *problem) onBound(s *surface.Surface, bound float64) (names []string) {
	near := func(vol float64) bool { return math.Abs(vol/bound-1) < 0.02 }
	spline, isSpline := s.Shape.(surface.Spline)
	for _, e := range p.expiries {
		var held bool
		if isSpline {
			held = slices.ContainsFunc(spline.SliceAt(e.years).LogVols, func(v float64) bool { return near(math.Exp(v)) })
		} else {
			held = slices.ContainsFunc(e.targets, func(t target) bool { return near(s.LocalVol(e.years, t.K*s.Forward(e.years))) })
		}
		if held {
			names = append(names, yearsName(e.years))
		}
	}
	return names
}
