package results_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"time"

	"github.com/localvol/localvol/marketdata"
	"github.com/localvol/localvol/optimize"
	"github.com/localvol/localvol/results"
)

// Store a fit, and a week later find the last surface of its underlying.
func Example() {
	chain, err := marketdata.Read("../testdata/synthetic_chain.csv", marketdata.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fit, err := optimize.Fit(context.Background(), chain, optimize.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	root, err := os.MkdirTemp("", "store")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(root)

	store := results.Store{Root: root}
	if err := results.Write(store.Dir(chain.Underlying, chain.Date), fit); err != nil {
		log.Panic(err)
	}
	s, err := store.Latest("SYNTH", chain.Date.AddDate(0, 0, 7))
	if err != nil {
		log.Panic(err)
	}
	fmt.Println(s.Underlying, s.Date.Format(time.DateOnly), s.Spot)
	// Output: SYNTH 2025-01-03 1000
}
