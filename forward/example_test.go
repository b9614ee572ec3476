package forward_test

import (
	"context"
	"fmt"
	"log"

	"github.com/localvol/localvol/forward"
	"github.com/localvol/localvol/surface"
)

// One solve prices every strike. On a flat surface the prices are Black–Scholes's.
func Example() {
	s := &surface.Surface{
		Market: surface.Market{Spot: 100, Rate: surface.FlatCurve(0.05)},
		Shape:  surface.Flat{Vol: 0.2},
	}
	solution, err := forward.Solve(context.Background(), s, []float64{1}, forward.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	for _, strike := range []float64{90, 100, 110} {
		v, err := solution.At(1, strike)
		if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("strike %.0f: call %.2f, put %.2f, vol %.4f\n", strike, v.Call, v.Put, v.ImpliedVol)
	}
	// Output:
	// strike 90: call 16.70, put 2.31, vol 0.2000
	// strike 100: call 10.45, put 5.57, vol 0.2000
	// strike 110: call 6.04, put 10.68, vol 0.2000
}
