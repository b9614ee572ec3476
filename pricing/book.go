package pricing

import (
	"context"
	"runtime"

	"golang.org/x/sync/errgroup"

	"github.com/localvol/localvol/surface"
)

// Outcome is a contract's valuation, or why it has none.
type Outcome struct {
	Valuation
	Err error
}

// PriceBook values contracts on all cores. One that fails does so alone.
func PriceBook(ctx context.Context, s *surface.Surface, book []Contract, settings Settings) []Outcome {
	outcomes := make([]Outcome, len(book))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i, c := range book {
		group.Go(func() error {
			outcomes[i].Valuation, outcomes[i].Err = Price(ctx, s, c, settings)
			return nil
		})
	}
	_ = group.Wait() // failures are in the outcomes
	return outcomes
}
