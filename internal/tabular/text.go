package tabular

import (
	"encoding/csv"
	"errors"
	"fmt"
	"io"
)

// textRows reads comma-separated text. Rows may differ in length.
type textRows struct {
	csv         *csv.Reader
	cells       []Cell
	line        int
	size, width int64 // of the file and of the last row, in bytes
}

func openText(r io.Reader, size int64) *textRows {
	reader := csv.NewReader(r)
	reader.FieldsPerRecord = -1
	reader.ReuseRecord = true
	reader.TrimLeadingSpace = true
	return &textRows{csv: reader, size: size}
}

// Next cuts a row short at a stray quotation mark. One that swallows later
// lines is an error, since rows would otherwise vanish.
func (t *textRows) Next() ([]Cell, error) {
	start := t.csv.InputOffset()
	record, err := t.csv.Read()
	if err == nil {
		t.line, _ = t.csv.FieldPos(0)
	} else {
		var syntax *csv.ParseError
		if !errors.As(err, &syntax) {
			return nil, err
		}
		if syntax.Line != syntax.StartLine {
			return nil, fmt.Errorf("row %d opens a quotation mark that is not closed; close or remove it", syntax.StartLine)
		}
		t.line, record = syntax.Line, append(record, `"`)
	}
	t.width = t.csv.InputOffset() - start
	t.cells = t.cells[:0]
	for _, field := range record {
		t.cells = append(t.cells, Text(field))
	}
	return t.cells, nil
}

func (t *textRows) Position() int { return t.line }

func (t *textRows) Remaining() int {
	return int(max(t.size-t.csv.InputOffset(), 0) / max(t.width, 1))
}
