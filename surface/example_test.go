package surface_test

import (
	"fmt"
	"log"

	"github.com/localvol/localvol/surface"
)

// A surface is a market and a shape. Here the forward is (100 − 2e^−0.025)·e^0.05,
// and local vol at 64 is 0.2·(64/100)^−½.
func Example() {
	s := &surface.Surface{
		Market: surface.Market{
			Spot:      100,
			Rate:      surface.FlatCurve(0.05),
			Dividends: []surface.Dividend{{Time: 0.5, Amount: 2}},
		},
		Shape: surface.CEV{Vol: 0.2, Beta: 0.5},
	}
	if err := s.Validate(); err != nil {
		log.Fatal(err)
	}
	fmt.Printf("forward %.2f, discount %.4f, local vol %.2f\n", s.Forward(1), s.Discount(1), s.LocalVol(1, 64))
	// Output: forward 103.08, discount 0.9512, local vol 0.25
}
