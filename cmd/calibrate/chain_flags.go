package main

import (
	"errors"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/localvol/localvol/internal/tenor"
	"github.com/localvol/localvol/marketdata"
)

// chainFlags supply what a quote file lacks, or pick a chain from it.
type chainFlags struct {
	underlying, date, dividends, exercise string
	spot, rate, dividendYield             float64
}

func (f *chainFlags) register(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&f.underlying, "underlying", "", "the underlying's `NAME`; picks one from a file of several")
	flags.StringVar(&f.date, "date", "", "the quote `DATE`, as YYYY-MM-DD; picks one from a file of several")
	flags.Float64Var(&f.spot, "spot", 0, "the underlying's price `S`")
	flags.Float64Var(&f.rate, "rate", 0, "the interest rate `R`, a continuously compounded decimal")
	flags.Float64Var(&f.dividendYield, "dividend-yield", 0, "the dividend yield `Q`, a continuously compounded decimal")
	flags.StringVar(&f.dividends, "dividends", "", "cash dividends as `T:AMOUNT,...`, with T in years, a tenor or a date")
	flags.StringVar(&f.exercise, "exercise", "", "the exercise `STYLE`: european or american")
}

// options checks the flags and returns them as the options for reading path.
func (f *chainFlags) options(cmd *cobra.Command, path string) (opts marketdata.Options, err error) {
	opts.Underlying, opts.Spot = f.underlying, f.spot
	given := cmd.Flags().Changed
	if given("spot") && !positive(f.spot) {
		return opts, usageErrorf("--spot is %v; it must be a positive number", f.spot)
	}
	if !finite(f.rate) || !finite(f.dividendYield) {
		return opts, usageErrorf("--rate and --dividend-yield must be finite decimals, such as 0.04")
	}
	if given("rate") {
		opts.Rate = &f.rate
	}
	if given("dividend-yield") {
		opts.DividendYield = &f.dividendYield
	}
	if given("exercise") {
		if opts.Exercise, err = choose("--exercise", f.exercise, marketdata.European, marketdata.American); err != nil {
			return opts, err
		}
	}
	if given("date") {
		if opts.Date, err = time.Parse(time.DateOnly, f.date); err != nil {
			return opts, usageErrorf("--date %q is not a date; write it as YYYY-MM-DD", f.date)
		}
	}
	return f.withDividends(opts, path)
}

// withDividends adds the dividends. Ex-dates count from the file's own date
// when no --date is given.
func (f *chainFlags) withDividends(opts marketdata.Options, path string) (marketdata.Options, error) {
	dividends, err := tenor.Dividends(f.dividends, opts.Date)
	if errors.Is(err, tenor.ErrNeedsDate) {
		chain, readErr := marketdata.Read(path, opts)
		if readErr != nil {
			return opts, readErr
		}
		dividends, err = tenor.Dividends(f.dividends, chain.Date)
	}
	if err != nil {
		return opts, usageErrorf("--dividends: %w", err)
	}
	opts.Dividends = dividends
	return opts, nil
}

// choose returns the choice that a flag's value names, in either case.
func choose[T ~string](flag, value string, choices ...T) (T, error) {
	if choice := T(strings.ToLower(strings.TrimSpace(value))); slices.Contains(choices, choice) {
		return choice, nil
	}
	names := make([]string, len(choices))
	for i, c := range choices {
		names[i] = string(c)
	}
	return "", usageErrorf("%s %q is not one of %s", flag, value, strings.Join(names, ", "))
}

func finite(v float64) bool { return math.Abs(v) <= math.MaxFloat64 }

func positive(v float64) bool { return v > 0 && finite(v) }
