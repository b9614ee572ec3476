package marketdata

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/localvol/localvol/surface"
)

// Options supplies what a file lacks, or picks chains from it. The zero value
// takes the file as it is.
type Options struct {
	// Underlying and Date label quotes that have none, and otherwise keep only
	// the chains that match. The name's case and the time of day are ignored.
	Underlying string
	Date       time.Time

	// Spot (0 if unknown), Rate, DividendYield and Exercise are set on every
	// quote. Replacing a different value in the file gives a warning.
	Spot                float64
	Rate, DividendYield *float64 // continuously compounded decimals
	Exercise            Exercise

	// Dividends are cash dividends, in any order.
	Dividends []surface.Dividend
}

func (o *Options) validate() error {
	switch {
	case o.Spot < 0 || !finite(o.Spot):
		return fmt.Errorf("the spot given is %v; it must be a positive number", o.Spot)
	case o.Rate != nil && !finite(*o.Rate):
		return fmt.Errorf("the rate given is %v; it must be a decimal such as 0.04", *o.Rate)
	case o.DividendYield != nil && !finite(*o.DividendYield):
		return fmt.Errorf("the dividend yield given is %v; it must be a decimal such as 0.02", *o.DividendYield)
	case o.Exercise != "" && o.Exercise != European && o.Exercise != American:
		return fmt.Errorf("the exercise style given is %q; it must be european or american", o.Exercise)
	}
	for _, d := range o.Dividends {
		if !finite(d.Time) || !finite(d.Amount) || d.Time < 0 || d.Amount < 0 {
			return fmt.Errorf("the dividend of %v at %v years needs an amount and a time that are not negative", d.Amount, d.Time)
		}
	}
	return nil
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// supply puts the options' market data on the chain.
func (o *Options) supply(c *Chain) {
	if o.Spot > 0 {
		c.setAll("spot", o.Spot, func(q *Quote) *float64 { return &q.Spot })
	}
	if o.Rate != nil {
		c.setAll("rate", *o.Rate, func(q *Quote) *float64 { return &q.Rate })
	}
	if o.DividendYield != nil {
		c.setAll("dividend yield", *o.DividendYield, func(q *Quote) *float64 { return &q.DividendYield })
	}
	if o.Exercise != "" {
		c.setExercise(o.Exercise)
	}
	c.Dividends = slices.Clone(o.Dividends)
	slices.SortStableFunc(c.Dividends, func(a, b surface.Dividend) int { return cmp.Compare(a.Time, b.Time) })
}

func (c *Chain) setAll(name string, value float64, field func(*Quote) *float64) {
	warned := false
	for i := range c.Quotes {
		x := field(&c.Quotes[i])
		if !warned && !math.IsNaN(*x) && *x != value {
			c.warnf("the %s given, %v, replaces the file's %v", name, value, *x)
			warned = true
		}
		*x = value
	}
}

func (c *Chain) setExercise(style Exercise) {
	warned := false
	for i := range c.Quotes {
		q := &c.Quotes[i]
		if !warned && q.Exercise != "" && q.Exercise != style {
			c.warnf("the exercise style given, %s, replaces the file's %s", style, q.Exercise)
			warned = true
		}
		q.Exercise = style
	}
}

func (c *Chain) warnf(format string, args ...any) {
	c.Warnings = append(c.Warnings, fmt.Sprintf(format, args...))
}
