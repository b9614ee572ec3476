package tabular

import (
	"math"
	"strconv"
	"strings"
	"time"
)

type kind uint8

const (
	textCell kind = iota
	numberCell
	timeCell // number is seconds since 1970
)

// Cell is one value: text, or a number or time where the format has types.
// The zero Cell is empty. Equal cells compare equal with ==, so a reader can
// skip a cell that repeats the one above it.
type Cell struct {
	text   string
	number float64
	kind   kind
}

// Text returns the cell that holds s, without surrounding space.
func Text(s string) Cell { return Cell{text: strings.TrimSpace(s)} }

// Empty reports whether the cell holds nothing.
func (c Cell) Empty() bool { return c.kind == textCell && c.text == "" }

// String returns the cell as text. It may share memory with its whole row.
func (c Cell) String() string {
	switch c.kind {
	case numberCell:
		return strconv.FormatFloat(c.number, 'f', -1, 64)
	case timeCell:
		return time.Unix(int64(c.number), 0).UTC().Format(time.RFC3339)
	}
	return c.text
}

// Float returns the cell's value, and whether it is a finite number.
func (c Cell) Float() (float64, bool) {
	x := c.number
	if c.kind != numberCell {
		var err error
		if x, err = strconv.ParseFloat(c.text, 64); err != nil {
			return 0, false
		}
	}
	return x, math.Abs(x) <= math.MaxFloat64
}

// dateFormats are the spellings in which day and month cannot be confused.
var dateFormats = []string{
	time.DateOnly, "20060102", "Mon Jan 2 2006", time.RFC3339, time.DateTime,
	"2006-01-02T15:04:05", "2006-01-02 15:04:05Z07:00", "2006/01/02",
}

// Date returns midnight UTC of the day that the cell names, and whether it
// names one.
func (c Cell) Date() (time.Time, bool) {
	text := c.String()
	for _, format := range dateFormats {
		if t, err := time.Parse(format, text); err == nil {
			return Day(t), true
		}
	}
	return time.Time{}, false
}

// Day returns midnight UTC of the calendar day that t shows in its own zone.
func Day(t time.Time) time.Time {
	y, m, d := t.Date()
	return time.Date(y, m, d, 0, 0, 0, 0, time.UTC)
}
