package marketdata

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/localvol/localvol/internal/tabular"
)

// layout describes one way of laying quotes out in a table. Column names are
// written as columnKey leaves them.
type layout struct {
	// signature is the columns that tell this layout from those after it.
	signature []string
	// columns maps a column's name to what it holds.
	columns map[string]field
	// sides, where a row holds several contracts, names the column at which
	// each begins. Columns before the first, and the strike, are shared.
	sides []side
	// title reads the rows above the header.
	title func(rows []string) heading
	// daysPerYear, where it is set, dates the quotes: a file has no date
	// column, and its years to expiry count this many days.
	daysPerYear float64
}

type side struct {
	start string
	kind  OptionType
}

// layouts is tried in order.
var layouts = []layout{
	{ // Cboe's delayed-quotes download
		signature: []string{"expirationdate", "calls", "puts"},
		columns: map[string]field{
			"expirationdate": expiryField, "strike": strikeField,
			"calls": symbolField, "puts": symbolField, "bid": bidField, "ask": askField,
		},
		sides: []side{{"calls", Call}, {"puts", Put}},
		title: cboeHeading,
	},
	{ // Gatheral's, whose bids and asks are vols
		signature: []string{"texp", "bid", "ask"},
		columns: map[string]field{
			"expiry": expiryField, "texp": yearsField, "strike": strikeField,
			"bid": bidVolField, "ask": askVolField, "fwd": forwardField,
		},
		daysPerYear: 365.25,
	},
	{columns: canonicalColumns()},
}

func canonicalColumns() map[string]field {
	columns := map[string]field{}
	for f := range symbolField {
		columns[columnKey(fields[f].name)] = f
	}
	return columns
}

// columnKey drops case, spaces and punctuation from a column's name.
func columnKey(name string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) {
			return unicode.ToLower(r)
		}
		return -1
	}, name)
}

// plan is a layout matched to a header: a decoder for each contract in a row.
type plan struct {
	*layout
	decoders []*decoder
	width    int // cells in the header, without empty ones at its end
}

// recognise returns the plan for the rows under header, or what header lacks.
// known counts the columns understood, to rank failures.
func recognise(header []tabular.Cell) (p *plan, known int, err error) {
	keys := make([]string, filled(header))
	for i := range keys {
		keys[i] = columnKey(header[i].String())
	}
	absent := func(key string) bool { return !slices.Contains(keys, key) }
	l := &layouts[slices.IndexFunc(layouts, func(l layout) bool { return !slices.ContainsFunc(l.signature, absent) })]
	p = &plan{layout: l, decoders: l.bind(keys), width: len(keys)}
	for _, d := range p.decoders {
		if err := d.check(); err != nil {
			return nil, len(d.columns), err
		}
	}
	return p, len(p.decoders[0].columns), nil
}

// filled is the length of a row without the empty cells at its end.
func filled(row []tabular.Cell) int {
	n := len(row)
	for n > 0 && row[n-1].Empty() {
		n--
	}
	return n
}

func (l *layout) bind(keys []string) []*decoder {
	decoders := make([]*decoder, max(len(l.sides), 1))
	for i := range decoders {
		decoders[i] = &decoder{quote: NewQuote()}
	}
	owners := decoders
	for index, key := range keys {
		if i := slices.IndexFunc(l.sides, func(s side) bool { return s.start == key }); i >= 0 {
			owners = decoders[i : i+1]
			owners[0].quote.Type = l.sides[i].kind
		}
		f, ok := l.columns[key]
		if !ok {
			continue
		}
		to := owners
		if f == strikeField {
			to = decoders
		}
		for _, d := range to {
			d.columns = append(d.columns, column{index: index, field: f})
		}
	}
	return decoders
}

// check reports the first thing that a quote needs and the columns lack.
func (d *decoder) check() error {
	var seen [len(fields)]bool
	for _, c := range d.columns {
		if seen[c.field] {
			return fmt.Errorf("two columns hold %s; remove or rename one", fields[c.field].name)
		}
		seen[c.field] = true
	}
	prices := seen[priceField] || seen[bidField] && seen[askField]
	vols := seen[volField] || seen[bidVolField] && seen[askVolField]
	switch {
	case !seen[strikeField]:
		return errors.New("there is no strike column; add one")
	case !seen[expiryField] && !seen[yearsField]:
		return errors.New("there is no expiry or expiry_years column; add one")
	case !prices && !vols:
		return errors.New("there is no column of quotes; add bid and ask, price, implied_vol, or bid_vol and ask_vol")
	case !vols && !seen[typeField] && d.quote.Type == "":
		return errors.New("there is no type column; add one that says call or put for each price")
	}
	return nil
}
