package cev_test

import (
	"encoding/csv"
	"math"
	"math/big"
	"os"
	"strings"
	"testing"

	"github.com/localvol/localvol/cev"
	"github.com/localvol/localvol/internal/testkit"
)

// The reference prices have six decimals. Those with no extra term are
// Black–Scholes, which is β = 1.
func TestReferencePrices(t *testing.T) {
	file, err := os.Open(testkit.Reference(t))
	if err != nil {
		t.Fatal(err)
	}
	defer file.Close()
	rows, err := csv.NewReader(file).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	number := func(text string) float64 {
		fraction, ok := new(big.Rat).SetString(text) // a beta may be "2/3"
		if !ok {
			t.Fatalf("%q is not a number", text)
		}
		v, _ := fraction.Float64()
		return v
	}
	skewed := 0
	for _, row := range rows {
		contract, extra := row[1], row[8]
		beta, hasBeta := strings.CutPrefix(extra, "beta ")
		switch {
		case !strings.HasPrefix(contract, "european "), !hasBeta && extra != "":
			continue
		case hasBeta:
			skewed++
		default:
			beta = "1"
		}
		m := cev.Model{Spot: number(row[2]), Rate: number(row[5]), Yield: number(row[6]), Vol: number(row[7]), Beta: number(beta)}
		got, put := prices(t, m, number(row[3]), number(row[4]))
		if contract == "european put" {
			got = put
		}
		if math.Abs(got-number(row[9])) > 0.5e-6 {
			t.Errorf("%v: got %.8f", row, got)
		}
	}
	if skewed == 0 {
		t.Error("the reference file has no CEV price")
	}
}
