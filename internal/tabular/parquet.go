package tabular

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/parquet-go/parquet-go"
	"github.com/parquet-go/parquet-go/format"
)

// parquetRows reads a Parquet file's leaf columns, a batch of rows at a time.
type parquetRows struct {
	single
	reader   *parquet.GenericReader[any]
	columns  []func(parquet.Value) Cell
	cells    []Cell
	buffer   []parquet.Row
	pending  []parquet.Row
	position int
	started  bool
}

func openParquet(r io.ReaderAt, size int64) (_ Rows, err error) {
	defer explainDamage(&err)
	file, err := parquet.OpenFile(r, size, parquet.SkipPageIndex(true), parquet.SkipBloomFilters(true))
	if err != nil {
		return nil, err
	}
	p := &parquetRows{reader: parquet.NewGenericReader[any](file), buffer: make([]parquet.Row, 256)}
	for _, path := range file.Schema().Columns() {
		leaf, _ := file.Schema().Lookup(path...)
		p.columns = append(p.columns, converter(leaf.Node.Type()))
		p.cells = append(p.cells, Text(strings.Join(path, ".")))
	}
	return p, nil
}

// explainDamage words the library's errors, and the panics that a corrupt
// file can cause in it.
func explainDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%v", cause)
	}
	if *err != nil && *err != io.EOF { //nolint:errorlint // only a bare EOF is the table's end
		*err = fmt.Errorf("the Parquet file is truncated or damaged (%s); write or copy it again", (*err).Error())
	}
}

func (p *parquetRows) Next() (_ []Cell, err error) {
	if !p.started {
		p.started = true
		return p.cells, nil
	}
	defer explainDamage(&err)
	if len(p.pending) == 0 {
		if p.Remaining() == 0 {
			return nil, io.EOF
		}
		n, err := p.reader.ReadRows(p.buffer)
		if err != nil && !errors.Is(err, io.EOF) {
			return nil, err
		}
		if n == 0 {
			return nil, io.ErrUnexpectedEOF
		}
		p.pending = p.buffer[:n]
	}
	for _, v := range p.pending[0] {
		switch i := v.Column(); {
		case v.IsNull():
			p.cells[i] = Cell{}
		case !repeats(p.cells[i], v):
			p.cells[i] = p.columns[i](v)
		}
	}
	p.pending = p.pending[1:]
	p.position++
	return p.cells, nil
}

// repeats reports whether v is the text that c holds, to save copying it.
func repeats(c Cell, v parquet.Value) bool {
	return c.kind == textCell && v.Kind() == parquet.ByteArray && c.text == string(v.ByteArray())
}

func (p *parquetRows) Position() int { return p.position }

func (p *parquetRows) Remaining() int { return max(int(p.reader.NumRows())-p.position, 0) }

const (
	secondsPerDay = 86400
	julianDay1970 = 2440588
)

// converter returns the function that makes cells of a column's values.
func converter(t parquet.Type) func(parquet.Value) Cell {
	logical := t.LogicalType()
	if logical == nil {
		return plainCell
	}
	switch l := logical.Value.(type) {
	case *format.DateType:
		return func(v parquet.Value) Cell { return Cell{kind: timeCell, number: integer(v) * secondsPerDay} }
	case *format.TimestampType:
		perSecond := 1e9
		switch l.Unit.Value.(type) {
		case *format.MilliSeconds:
			perSecond = 1e3
		case *format.MicroSeconds:
			perSecond = 1e6
		}
		return func(v parquet.Value) Cell { return Cell{kind: timeCell, number: math.Round(integer(v) / perSecond)} }
	case *format.DecimalType:
		scale := math.Pow10(int(l.Scale))
		return func(v parquet.Value) Cell { return number(integer(v) / scale) }
	}
	return plainCell
}

func plainCell(v parquet.Value) Cell {
	switch v.Kind() {
	case parquet.Double:
		return number(v.Double())
	case parquet.Float:
		return number(float64(v.Float()))
	case parquet.Int32, parquet.Int64:
		return number(integer(v))
	case parquet.Int96: // the legacy timestamp, whose last word is a Julian day
		return Cell{kind: timeCell, number: (float64(v.Int96()[2]) - julianDay1970) * secondsPerDay}
	case parquet.Boolean:
		return Text(strconv.FormatBool(v.Boolean()))
	}
	return Text(string(v.ByteArray()))
}

// number makes NaN an empty cell: it is how numeric arrays say "missing".
func number(x float64) Cell {
	if math.IsNaN(x) {
		return Cell{}
	}
	return Cell{kind: numberCell, number: x}
}

// integer reads a whole number, which as bytes is big-endian two's complement.
func integer(v parquet.Value) float64 {
	switch v.Kind() {
	case parquet.Int32:
		return float64(v.Int32())
	case parquet.Int64:
		return float64(v.Int64())
	}
	x := 0.0
	for i, b := range v.ByteArray() {
		if i == 0 && b >= 0x80 {
			x = -1
		}
		x = 256*x + float64(b)
	}
	return x
}
