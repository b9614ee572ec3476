package marketdata

import (
	"fmt"
	"math"
	"strings"
	"time"

	"github.com/localvol/localvol/internal/tabular"
)

// field is something that a column can hold.
type field int

const (
	underlyingField field = iota
	dateField
	expiryField
	yearsField
	strikeField
	typeField
	exerciseField
	bidField
	askField
	priceField
	volField
	bidVolField
	askVolField
	spotField
	forwardField
	rateField
	yieldField
	symbolField // the first that is not canonical
)

// domain is the values that a field may take, as a message words them.
type domain string

const (
	anyNumber   domain = "a finite number"
	nonNegative domain = "a number, zero or more"
	positive    domain = "a positive number"
	isoDate     domain = "a date such as 2031-12-19"
)

var fields = [...]struct {
	name   string
	domain domain
	number func(*Quote) *float64 // nil unless the field is a number
}{
	underlyingField: {name: "underlying"},
	dateField:       {name: "date", domain: isoDate},
	expiryField:     {name: "expiry", domain: isoDate},
	yearsField:      {"expiry_years", anyNumber, func(q *Quote) *float64 { return &q.ExpiryYears }},
	strikeField:     {"strike", positive, func(q *Quote) *float64 { return &q.Strike }},
	typeField:       {name: "type", domain: "call or put"},
	exerciseField:   {name: "exercise", domain: "european or american"},
	bidField:        {"bid", nonNegative, func(q *Quote) *float64 { return &q.Bid }},
	askField:        {"ask", nonNegative, func(q *Quote) *float64 { return &q.Ask }},
	priceField:      {"price", nonNegative, func(q *Quote) *float64 { return &q.Price }},
	volField:        {"implied_vol", nonNegative, func(q *Quote) *float64 { return &q.ImpliedVol }},
	bidVolField:     {"bid_vol", nonNegative, func(q *Quote) *float64 { return &q.BidVol }},
	askVolField:     {"ask_vol", nonNegative, func(q *Quote) *float64 { return &q.AskVol }},
	spotField:       {"spot", positive, func(q *Quote) *float64 { return &q.Spot }},
	forwardField:    {"forward", positive, func(q *Quote) *float64 { return &q.Forward }},
	rateField:       {"rate", anyNumber, func(q *Quote) *float64 { return &q.Rate }},
	yieldField:      {"dividend_yield", anyNumber, func(q *Quote) *float64 { return &q.DividendYield }},
	symbolField:     {name: "symbol", domain: "an option symbol such as XYZ311219C00100000"},
}

// column is a field's place in a row, and what it held in the last one.
type column struct {
	index int
	field field
	last  tabular.Cell
	bad   bool
}

// decoder reads one contract from each row. It keeps the last quote and
// parses only the cells that differ from those above them.
type decoder struct {
	columns []column
	quote   Quote
	root    root
	dates   map[tabular.Cell]time.Time
}

// decode updates the quote from a row, and says what is wrong with it if its
// status is not empty.
func (d *decoder) decode(row []tabular.Cell, width int) (fault string) {
	q := &d.quote
	q.Status = ""
	if n := filled(row); len(row) < width || n > width {
		q.Status, fault = Malformed, fmt.Sprintf("it has %d cells and the header has %d", n, width)
	}
	for i := range d.columns {
		c := &d.columns[i]
		var cell tabular.Cell
		if c.index < len(row) {
			cell = row[c.index]
		}
		if cell != c.last {
			c.last, c.bad = cell, !d.set(c.field, cell)
		}
		if c.bad && fault == "" {
			q.Status = Malformed
			if c.field == strikeField {
				q.Status = BadStrike
			}
			fault = fmt.Sprintf("%s is %.40q and must be %s", fields[c.field].name, cell, fields[c.field].domain)
		}
	}
	if fault == "" && math.IsNaN(q.Strike) {
		q.Status, fault = BadStrike, "the strike is missing"
	}
	return fault
}

// set stores a cell in the quote, and reports whether it made sense.
func (d *decoder) set(f field, cell tabular.Cell) (ok bool) {
	q := &d.quote
	switch f {
	case underlyingField:
		q.Underlying, ok = strings.Clone(cell.String()), true
	case dateField:
		q.Date, ok = d.date(cell)
	case expiryField:
		q.Expiry, ok = d.date(cell)
	case typeField:
		q.Type, ok = oneOf(cell, Call, Put)
	case exerciseField:
		q.Exercise, ok = oneOf(cell, European, American)
	case symbolField:
		ok = d.setSymbol(cell.String())
	default:
		*fields[f].number(q), ok = number(cell, fields[f].domain)
	}
	return ok
}

// missing reports whether the cell is empty, or is R's word for that.
func missing(cell tabular.Cell) bool { return cell.Empty() || cell == tabular.Text("NA") }

// number keeps a value that is outside its domain, so that a person can see it.
func number(cell tabular.Cell, in domain) (float64, bool) {
	if missing(cell) {
		return math.NaN(), true
	}
	x, ok := cell.Float()
	if !ok {
		return math.NaN(), false
	}
	return x, x > 0 || in == anyNumber || x == 0 && in == nonNegative
}

func (d *decoder) date(cell tabular.Cell) (time.Time, bool) {
	if day, ok := d.dates[cell]; ok || missing(cell) {
		return day, true
	}
	day, ok := cell.Date()
	if ok {
		if d.dates == nil {
			d.dates = map[tabular.Cell]time.Time{}
		}
		d.dates[cell] = day
	}
	return day, ok
}

// oneOf matches a cell to a word or its initial, in either case.
func oneOf[Word ~string](cell tabular.Cell, words ...Word) (Word, bool) {
	text := cell.String()
	for _, w := range words {
		if strings.EqualFold(text, string(w)) || strings.EqualFold(text, string(w[:1])) {
			return w, true
		}
	}
	return "", missing(cell)
}

// setSymbol takes the underlying, the exercise style and the time of
// settlement from an OCC symbol.
func (d *decoder) setSymbol(symbol string) bool {
	name, ok := rootOf(symbol)
	if ok && name != d.root.name {
		d.root = lookUpRoot(name)
		d.quote.Underlying, d.quote.Exercise = d.root.underlying, d.root.exercise
	}
	return ok || symbol == ""
}
