package pricing_test

import (
	"context"
	"fmt"
	"log"

	"github.com/localvol/localvol/marketdata"
	"github.com/localvol/localvol/optimize"
	"github.com/localvol/localvol/pricing"
	"github.com/localvol/localvol/surface"
)

// Fit a surface to a file of quotes, and price an American put on it.
func Example() {
	ctx := context.Background()
	chain, err := marketdata.Read("../testdata/synthetic_chain.csv", marketdata.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := optimize.Fit(ctx, chain, optimize.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	put := pricing.Contract{Payoff: pricing.Put{Strike: 950}, Expiry: 0.5, Exercise: pricing.American}
	v, err := pricing.Price(ctx, fit.Surface, put, pricing.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.0f\n", v.Price)
	// Output: 37
}

// assetOrNothing pays the spot, if that is at or above the strike.
type assetOrNothing struct{ strike float64 }

func (a assetOrNothing) Pays(spot float64) float64 {
	if spot < a.strike {
		return 0
	}
	return spot
}

func (a assetOrNothing) Kinks() []float64 { return []float64{a.strike} }

// A payoff of your own needs two methods. This one is worth S·N(d₁) = 100·N(0.35).
func ExamplePayoff() {
	flat := &surface.Surface{
		Market: surface.Market{Spot: 100, Rate: surface.FlatCurve(0.05)},
		Shape:  surface.Flat{Vol: 0.2},
	}
	contract := pricing.Contract{Payoff: assetOrNothing{strike: 100}, Expiry: 1}
	v, err := pricing.Price(context.Background(), flat, contract, pricing.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.2f\n", v.Price)
	// Output: 63.68
}
