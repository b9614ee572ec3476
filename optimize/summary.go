package optimize

import (
	"cmp"
	"math"
	"slices"
	"time"

	"github.com/localvol/localvol/forward"
	"github.com/localvol/localvol/marketdata"
	"github.com/localvol/localvol/surface"
)

// result reports the chosen attempt.
func (f *selection) result() *Result {
	p, chosen, attempts := f.problem, f.chosen, f.attempts
	r := &Result{Surface: chosen.surface, Quotes: p.fittedQuotes(chosen)}
	r.Summary = Summary{
		Underlying: p.chain.Underlying, Model: chosen.model, Scheme: cmp.Or(p.settings.Scheme, forward.ADE),
		Parameters: parameters(chosen.surface.Shape), QuotesRead: len(r.Quotes), Dropped: map[marketdata.Status]int{},
		Errors: chosen.score.Errors, SolverErrorBP: chosen.score.solverError / basisPoint,
	}
	s := &r.Summary
	if !p.chain.Date.IsZero() {
		s.Date = p.chain.Date.Format(time.DateOnly)
	}
	for i := range r.Quotes {
		if status := r.Quotes[i].Status; status == marketdata.Used {
			s.QuotesUsed++
			s.Exercise = cmp.Or(s.Exercise, marketdata.European)
			if r.Quotes[i].Exercise == marketdata.American {
				s.Exercise = marketdata.American
			}
		} else {
			s.Dropped[status]++
		}
	}
	for _, e := range p.expiries {
		if slices.ContainsFunc(e.targets, func(t target) bool { return r.Quotes[t.Quote].Status == marketdata.Used }) {
			s.Expiries++
		}
	}
	for _, a := range attempts {
		c := Candidate{Model: a.model, Errors: a.score.Errors, Stop: a.stop, Iterations: a.iterations, Chosen: a == chosen}
		if a.err != nil {
			c.Detail = a.err.Error()
		}
		s.Candidates = append(s.Candidates, c)
	}
	s.Warnings = append([]string{}, slices.Concat(p.chain.Warnings, p.screened.Warnings, f.notes, p.quoteWarnings(r.Quotes), p.warnings(chosen, attempts))...)
	return r
}

func parameters(shape surface.Shape) map[string]float64 {
	named := map[string]float64{}
	switch shape := shape.(type) {
	case surface.Spline:
		named["slices"] = float64(len(shape.Slices))
		for _, slice := range shape.Slices {
			named["knots"] += float64(len(slice.Knots))
		}
	case surface.Parametric:
		for _, p := range shape.Parameters() {
			named[p.Name] = p.Value
		}
	}
	return named
}

func (p *problem) fittedQuotes(a *attempt) []FittedQuote {
	quotes := make([]FittedQuote, len(p.chain.Quotes))
	nan := math.NaN()
	for i := range quotes {
		q := &quotes[i]
		q.Quote, q.Discount, q.ModelPrice, q.ModelVol = p.chain.Quotes[i], nan, nan, nan
		q.Status, q.ExpiryYears = p.screened.Statuses[i], p.screened.Years[i]
	}
	for i, reason := range a.rejected {
		quotes[i].Status = reason
	}
	for years, indices := range a.check.byTime {
		forward, discount, root := a.surface.Forward(years), a.surface.Discount(years), math.Sqrt(years)
		for _, i := range indices {
			q, value := &quotes[i], a.check.values[i]
			price := value.otm * forward
			switch q.Type {
			case marketdata.Call:
				price += max(forward-q.Strike, 0)
			case marketdata.Put:
				price += max(q.Strike-forward, 0)
			}
			q.Forward, q.Discount, q.ModelPrice, q.ModelVol = forward, discount, discount*price, value.stdev/root
			if a.early != nil && isAmerican(&q.Quote) {
				q.ModelPrice = max(q.ModelPrice+a.early.premiums[i], exerciseValue(&q.Quote, a.surface.Spot))
			}
		}
	}
	return quotes
}
