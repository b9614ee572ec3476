package marketdata_test

import (
	"fmt"
	"log"
	"strings"

	"github.com/localvol/localvol/marketdata"
)

// Settings supply what a file lacks. A row that cannot be used is kept, with the reason.
func Example() {
	const synthetic = `date,expiry,strike,type,bid,ask
2031-01-02,2031-06-20,95,put,2.9,3.1
2031-01-02,2031-06-20,105,call,3.6,3.8
2031-01-02,2031-06-20,-110,call,2.0,2.2
`
	chain, err := marketdata.ReadFrom(strings.NewReader(synthetic), "quotes.csv", marketdata.Settings{Underlying: "SYNTH", Spot: 100})
	if err != nil {
		log.Fatal(err)
	}
	for _, q := range chain.Quotes {
		fmt.Printf("%s %s %v: %v to %v, status %q\n", q.Underlying, q.Type, q.Strike, q.Bid, q.Ask, q.Status)
	}
	// Output:
	// SYNTH put 95: 2.9 to 3.1, status ""
	// SYNTH call 105: 3.6 to 3.8, status ""
	// SYNTH call -110: 2 to 2.2, status "bad_strike"
}
