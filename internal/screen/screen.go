// Package screen turns a chain of quotes into what a fit aims at: a forward
// and a discount for each expiry, and normalised out-of-the-money prices.
package screen

import (
	"github.com/localvol/localvol/internal/black"
	"github.com/localvol/localvol/marketdata"
	"github.com/localvol/localvol/surface"
)

// Result is a screened chain.
type Result struct {
	// Market gives each expiry's Forward and Discount exactly, cash dividends included.
	Market   surface.Market
	Expiries []Expiry // ascending; each has one point or more
	// Statuses has an entry for every quote of the chain: Used, or a reason.
	Statuses []marketdata.Status
	Warnings []string
}

// Expiry is the quotes that mature together.
type Expiry struct {
	Years, Forward, Discount float64
	Points                   []Point // by strictly ascending strike
}

// Point is a used quote, as the undiscounted value of the out-of-the-money
// option at its strike, over the forward.
type Point struct {
	Quote int // index in the chain
	black.Strike
	// Bid ≤ Mid ≤ Ask, and Mid > 0. A quote without a spread has all three equal.
	Bid, Mid, Ask float64
	Stdev         float64 // Mid's implied vol × √Years
}
