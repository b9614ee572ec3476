package marketdata

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/localvol/localvol/internal/tabular"
)

const (
	// maxRowWarnings is how many of a chain's bad rows are named.
	maxRowWarnings = 10
	// maxReserve bounds the quotes that are allocated ahead of reading them.
	maxReserve = 1 << 15
)

type chainKey struct {
	underlying string
	date       time.Time
}

// draft is a chain being read.
type draft struct {
	Chain
	skipped bool // the options pick another chain, so its quotes are not kept
	bad     int
	faults  []string
}

// collector sorts quotes into chains as they are read.
type collector struct {
	plan    *plan
	heading heading
	opts    Options
	rows    tabular.Rows
	drafts  map[chainKey]*draft
	lastKey chainKey
	last    *draft
}

func newCollector(p *plan, h heading, opts Options, rows tabular.Rows) *collector {
	opts.Date = tabular.Day(opts.Date)
	for _, d := range p.decoders {
		d.quote.Date = h.date
		if h.spot > 0 {
			d.quote.Spot = h.spot
		}
	}
	return &collector{plan: p, heading: h, opts: opts, rows: rows, drafts: map[chainKey]*draft{}}
}

// add files the decoder's quote under its chain.
func (c *collector) add(d *decoder, fault string) {
	to := c.draftFor(chainKey{d.quote.Underlying, d.quote.Date})
	if to.skipped {
		return
	}
	if len(to.Quotes) == cap(to.Quotes) && len(c.drafts) == 1 {
		// Most files hold one chain, and copying it as it grows would cost as much as parsing it.
		ahead := min((c.rows.Remaining()+1)*len(c.plan.decoders), maxReserve)
		to.Quotes = slices.Grow(to.Quotes, ahead+ahead/8)
	}
	to.Quotes = append(to.Quotes, d.quote)
	q := &to.Quotes[len(to.Quotes)-1]
	q.Underlying, q.Date = to.Underlying, to.Date
	if math.IsNaN(q.ExpiryYears) && !q.Expiry.IsZero() && !q.Date.IsZero() {
		q.ExpiryYears = yearsBetween(q.Date, q.Expiry, d.root.morning)
	}
	if fault == "" && math.IsNaN(q.ExpiryYears) {
		q.Status, fault = NoExpiry, "the expiry is missing"
		if !q.Expiry.IsZero() {
			fault = "the expiry is a date and the quote date is unknown; give it with --date"
		}
	}
	if fault != "" {
		to.reject(c.rows.Position(), fault)
	}
}

func (d *draft) reject(row int, fault string) {
	d.bad++
	if len(d.faults) < maxRowWarnings {
		d.faults = append(d.faults, fmt.Sprintf("row %d: %s", row, fault))
	}
}

func (c *collector) draftFor(key chainKey) *draft {
	if c.last != nil && key == c.lastKey {
		return c.last
	}
	c.lastKey = key
	key.underlying = cmp.Or(key.underlying, c.opts.Underlying)
	if key.date.IsZero() && c.plan.daysPerYear == 0 {
		key.date = c.opts.Date
	}
	if c.last = c.drafts[key]; c.last == nil {
		c.last = &draft{Chain: Chain{Underlying: key.underlying, Date: key.date}}
		c.last.skipped = !c.picks(&c.last.Chain)
		c.drafts[key] = c.last
	}
	return c.last
}

func (c *collector) picks(chain *Chain) bool {
	return (c.opts.Underlying == "" || strings.EqualFold(c.opts.Underlying, chain.Underlying)) &&
		(c.opts.Date.IsZero() || chain.Date.IsZero() || c.opts.Date.Equal(chain.Date))
}

// finish completes the chains that the options pick.
func (c *collector) finish() ([]*Chain, error) {
	var all []*Chain
	var picked []*draft
	for _, d := range c.sorted() {
		if c.plan.daysPerYear > 0 {
			d.dateByYears(c.plan.daysPerYear, c.opts.Date)
		}
		all = append(all, &d.Chain)
		if c.picks(&d.Chain) {
			picked = append(picked, d)
		}
	}
	switch {
	case len(all) == 0:
		return nil, errors.New("it has a header and no quotes")
	case len(picked) == 0:
		return nil, fmt.Errorf("it has no chain for %s, only %s; change or leave out --underlying and --date",
			label(c.opts.Underlying, c.opts.Date), list(all))
	case !slices.ContainsFunc(picked, (*draft).sound):
		return nil, fmt.Errorf("no row is usable; %s", picked[0].faults[0])
	}
	var chains []*Chain
	for _, d := range adoptStrays(picked) {
		d.Warnings = append(d.Warnings, c.heading.warnings...)
		for _, fault := range slices.Compact(d.faults) {
			d.warnf("left out %s", fault)
		}
		if d.bad > len(d.faults) {
			d.warnf("left out %d more quotes in bad rows", d.bad-len(d.faults))
		}
		c.opts.supply(&d.Chain)
		chains = append(chains, &d.Chain)
	}
	return chains, nil
}

func (c *collector) sorted() []*draft {
	drafts := make([]*draft, 0, len(c.drafts))
	for _, d := range c.drafts {
		drafts = append(drafts, d)
	}
	slices.SortFunc(drafts, func(a, b *draft) int {
		return cmp.Or(cmp.Compare(a.Underlying, b.Underlying), a.Date.Compare(b.Date))
	})
	return drafts
}

func (d *draft) sound() bool { return d.bad < len(d.Quotes) }

// adoptStrays keeps a bad row whose name or date is damaged, or a footer, from
// passing for a second chain in a file that has only one.
func adoptStrays(drafts []*draft) []*draft {
	i := slices.IndexFunc(drafts, (*draft).sound)
	if slices.ContainsFunc(drafts[i+1:], (*draft).sound) {
		return drafts
	}
	home := drafts[i]
	kept := []*draft{}
	for _, d := range drafts {
		if d == home || d.Underlying != "" && !d.Date.IsZero() && len(d.Quotes) > 1 {
			kept = append(kept, d)
			continue
		}
		home.Quotes = append(home.Quotes, d.Quotes...)
		home.faults = append(home.faults, d.faults[:min(len(d.faults), maxRowWarnings-len(home.faults))]...)
		home.bad += d.bad
	}
	return kept
}

// dateByYears dates the chain by its nearest expiry less the time to it, where
// the length of the year matters least. With no expiry dates it takes fallback.
func (d *draft) dateByYears(daysPerYear float64, fallback time.Time) {
	nearest := 100.0
	d.Date = fallback
	for i := range d.Quotes {
		if q := &d.Quotes[i]; q.Status == "" && !q.Expiry.IsZero() && q.ExpiryYears > 0 && q.ExpiryYears < nearest {
			nearest = q.ExpiryYears
			d.Date = q.Expiry.AddDate(0, 0, -int(math.Round(nearest*daysPerYear)))
		}
	}
	warned := false
	for i := range d.Quotes {
		q := &d.Quotes[i]
		q.Date = d.Date
		gap := math.Abs(yearsBetween(d.Date, q.Expiry, false)*365 - q.ExpiryYears*daysPerYear)
		if !warned && !q.Expiry.IsZero() && gap > 0.9+q.ExpiryYears/2 {
			d.warnf("the quote date is taken as %s, but the expiry %s is not %.6g years after it; the file may mix dates",
				d.Date.Format(time.DateOnly), q.Expiry.Format(time.DateOnly), q.ExpiryYears)
			warned = true
		}
	}
}
