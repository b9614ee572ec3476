package screen

import (
	"cmp"
	"maps"
	"math"
	"slices"

	"github.com/localvol/localvol/marketdata"
)

// sameExpiry is the gap in years, about half a minute, within which two times
// to expiry are one that was rounded differently.
const sameExpiry = 1e-6

// term is the work on one expiry.
type term struct {
	years    float64
	entries  []entry // by strike, and then the best quote first
	live     int     // entries that have a usable quote
	american bool

	// What the quotes' own columns state; NaN where they do not.
	spot, statedForward, statedRate, statedYield float64
	uneven                                       bool // its rows disagree on the spot or forward

	parity            parity
	rate              float64
	forward, discount float64

	premiums []float64
	points   []Point
	scored   []Scored
}

// entry is the part of a quote that screening needs.
type entry struct {
	strike, bid, ask float64 // bid = ask for a quote without a spread
	quote            int
	call, put        bool // neither, for a vol that names no type
	vols             bool // bid and ask are implied vols
	spread           bool // the quote is two-sided
	live             bool
	stray            bool // it is of another underlying, or another day
	paired           bool // it takes part in put–call parity
}

// group rejects the quotes that have no strike or no time left, and sorts the
// rest into terms.
func (r *Result) group(chain *marketdata.Chain) []*term {
	counts := map[float64]int{}
	last, run := 0.0, 0
	for i := range chain.Quotes {
		q := &chain.Quotes[i]
		r.Years[i] = yearsOf(q, chain)
		if r.Statuses[i] = admit(q, r.Years[i]); r.Statuses[i] != marketdata.Used {
			continue
		}
		if r.Years[i] != last {
			counts[last] += run
			last, run = r.Years[i], 0
		}
		run++
	}
	counts[last] += run
	delete(counts, 0)

	terms, termAt := makeTerms(counts, len(chain.Quotes))
	var t *term
	for i, years := range r.Years {
		if r.Statuses[i] != marketdata.Used {
			continue
		}
		if t == nil || years != t.years {
			t = termAt[years]
		}
		r.Years[i] = t.years
		t.entries = append(t.entries, entry{quote: i})
	}
	return terms
}

// makeTerms gives each expiry room for its quotes, out of one allocation.
func makeTerms(counts map[float64]int, total int) ([]*term, map[float64]*term) {
	terms, store := make([]*term, 0, len(counts)), make([]term, len(counts))
	var t *term
	termAt := make(map[float64]*term, len(counts))
	room := make([]entry, total)
	start, end := 0, 0
	for _, years := range slices.Sorted(maps.Keys(counts)) {
		if t == nil || years-t.years > sameExpiry {
			t, start = &store[len(terms)], end
			t.years = years
			terms = append(terms, t)
		}
		end += counts[years]
		t.entries = room[start:start:end]
		termAt[years] = t
	}
	return terms, termAt
}

// yearsOf falls back on ACT/365 for quotes that a program built from dates.
func yearsOf(q *marketdata.Quote, chain *marketdata.Chain) float64 {
	if finite(q.ExpiryYears) {
		return q.ExpiryYears
	}
	date := q.Date
	if date.IsZero() {
		date = chain.Date
	}
	if date.IsZero() || q.Expiry.IsZero() {
		return math.NaN()
	}
	return q.Expiry.Sub(date).Hours() / (24 * 365)
}

// fitStatuses are those that a quote may carry from an earlier fit, which this one decides afresh.
var fitStatuses = []marketdata.Status{
	"", marketdata.Used, marketdata.Outlier, marketdata.Butterfly, marketdata.Calendar, marketdata.StaleExpiry, marketdata.Stray,
}

func admit(q *marketdata.Quote, years float64) marketdata.Status {
	switch {
	case !slices.Contains(fitStatuses, q.Status):
		return q.Status
	case !positive(q.Strike):
		return marketdata.BadStrike
	case math.IsNaN(years):
		return marketdata.NoExpiry
	case years < sameExpiry:
		return marketdata.Expired
	}
	return marketdata.Used
}

func finite(x float64) bool   { return math.Abs(x) <= math.MaxFloat64 }
func positive(x float64) bool { return x > 0 && x <= math.MaxFloat64 }

// load fills and sorts the entries, and rejects the quotes that are unusable
// whatever the forward.
func (t *term) load(quotes []marketdata.Quote, statuses []marketdata.Status) {
	var spot, forward, rate, yield consensus
	for i := range t.entries {
		e := &t.entries[i]
		q := &quotes[e.quote]
		statuses[e.quote] = e.read(q)
		if e.live = statuses[e.quote] == marketdata.Used; e.live {
			t.live++
		}
		t.american = t.american || q.Exercise == marketdata.American
		if q.Spot > 0 {
			spot.add(q.Spot)
		}
		if q.Forward > 0 {
			forward.add(q.Forward)
		}
		rate.add(q.Rate)
		yield.add(q.DividendYield)
	}
	t.spot, t.statedForward, t.statedRate, t.statedYield = spot.median(), forward.median(), rate.median(), yield.median()
	t.uneven = spot.uneven() || forward.uneven()
	if !t.ascending() {
		slices.SortFunc(t.entries, compareEntries)
	}
	t.markStrays()
}

// ascending reports whether the entries are in order already, as in most files.
func (t *term) ascending() bool {
	for i := 1; i < len(t.entries); i++ {
		if a, b := &t.entries[i-1], &t.entries[i]; a.strike >= b.strike && compareEntries(*a, *b) > 0 {
			return false
		}
	}
	return true
}

// read takes the most informative of the ways in which q is quoted: a spread
// before a single number, and a price before a vol.
func (e *entry) read(q *marketdata.Quote) marketdata.Status {
	e.strike, e.call, e.put = q.Strike, q.Type == marketdata.Call, q.Type == marketdata.Put
	typed := e.call || e.put
	switch {
	case typed && finite(q.Bid) && finite(q.Ask):
		e.bid, e.ask, e.spread = q.Bid, q.Ask, true
	case finite(q.BidVol) && finite(q.AskVol):
		e.bid, e.ask, e.spread, e.vols = q.BidVol, q.AskVol, true, true
	case finite(q.Ask) && typed, finite(q.AskVol):
		return marketdata.NoBid
	case finite(q.Bid) && typed, finite(q.BidVol):
		return marketdata.NoAsk
	case typed && positive(q.Price):
		e.bid, e.ask = q.Price, q.Price
	case positive(q.ImpliedVol):
		e.bid, e.ask, e.vols = q.ImpliedVol, q.ImpliedVol, true
	case !typed && (finite(q.Bid) || finite(q.Ask) || finite(q.Price)):
		return marketdata.NoType
	default:
		return marketdata.NoQuote
	}
	switch {
	case e.bid <= 0:
		return marketdata.NoBid
	case e.ask <= 0:
		return marketdata.NoAsk
	case e.bid > e.ask:
		return marketdata.Crossed
	}
	return marketdata.Used
}

// compareEntries orders by strike and type, and then puts the better quote
// first. It looks only at values, so that the order of rows cannot matter.
func compareEntries(a, b entry) int {
	if a.strike != b.strike {
		return cmp.Compare(a.strike, b.strike)
	}
	if a.call != b.call {
		return first(a.call, b.call)
	}
	return cmp.Or(first(a.put, b.put), first(a.live, b.live), first(a.spread, b.spread), first(b.vols, a.vols),
		cmp.Compare(a.ask-a.bid, b.ask-b.bid), cmp.Compare(a.bid, b.bid))
}

// first orders true before false.
func first(a, b bool) int {
	switch {
	case a == b:
		return 0
	case a:
		return -1
	}
	return 1
}

// strikeEnd returns the end of the run of entries at entries[i]'s strike.
// Strikes that differ only by rounding are one.
func (t *term) strikeEnd(i int) int {
	limit := t.entries[i].strike * (1 + 1e-12)
	for i < len(t.entries) && t.entries[i].strike <= limit {
		i++
	}
	return i
}

// consensus is the median of a column that nearly always repeats one value,
// in which case it stores nothing.
type consensus struct {
	value  float64
	count  int
	values []float64
}

func (c *consensus) add(x float64) {
	switch {
	case !finite(x):
	case c.values != nil:
		c.values = append(c.values, x)
	case c.count == 0 || x == c.value:
		c.value = x
		c.count++
	default:
		c.values = append(slices.Repeat([]float64{c.value}, c.count), x)
	}
}

func (c *consensus) median() float64 {
	switch {
	case c.count == 0:
		return math.NaN()
	case c.values == nil:
		return c.value
	}
	return median(c.values)
}

// uneven reports whether the values differ by more than 1%.
func (c *consensus) uneven() bool {
	return c.values != nil && slices.Max(c.values) > 1.01*slices.Min(c.values)
}

// median sorts x.
func median(x []float64) float64 {
	slices.Sort(x)
	return (x[len(x)/2] + x[(len(x)-1)/2]) / 2
}
