package tabular

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"strings"

	"github.com/localvol/localvol/internal/csvout"
)

// textRows reads comma-separated text. Rows may differ in length.
//
// Lines without a quotation mark, which is nearly all of them, are copied a
// buffer at a time and split in place. The rest go to encoding/csv, which
// shares the buffer and so takes no more than one row from it.
type textRows struct {
	single
	in    *bufio.Reader
	csv   *csv.Reader
	plain string // whole lines taken from in and not yet returned
	cells []Cell

	line, lines int // where the last row began, and how many lines are read
	total       int // an estimate of the file's lines
}

func openText(in *bufio.Reader, size int64) *textRows {
	t := &textRows{in: in, csv: csv.NewReader(in)}
	t.csv.FieldsPerRecord = -1
	t.csv.ReuseRecord = true
	t.csv.TrimLeadingSpace = true
	if head, _ := in.Peek(in.Buffered()); len(head) > 0 {
		t.total = int(size * int64(bytes.Count(head, []byte("\n"))) / int64(len(head)))
	}
	return t
}

func (t *textRows) Next() ([]Cell, error) {
	t.cells = t.cells[:0]
	for {
		if t.plain == "" {
			if err := t.takePlain(); err != nil {
				return nil, err
			}
		}
		t.lines++
		t.line = t.lines
		if t.plain == "" {
			return t.nextQuoted()
		}
		var line string
		if line, t.plain, _ = strings.Cut(t.plain, "\n"); line != "" && line != "\r" {
			for more := true; more; {
				var field string
				field, line, more = strings.Cut(line, ",")
				t.cells = append(t.cells, Text(csvout.Unguard(field)))
			}
			return t.cells, nil
		}
	}
}

// takePlain takes the buffer's whole lines up to its first quotation mark.
func (t *textRows) takePlain() error {
	// Two bytes are enough to hold a blank line, which encoding/csv would skip uncounted.
	if _, err := t.in.Peek(2); err != nil && !errors.Is(err, io.EOF) {
		return err
	}
	block, _ := t.in.Peek(t.in.Buffered())
	block, _, _ = bytes.Cut(block, []byte(`"`))
	t.plain = string(block[:bytes.LastIndexByte(block, '\n')+1])
	_, err := t.in.Discard(len(t.plain))
	return err
}

// nextQuoted cuts a row short at a stray quotation mark. One that swallows
// later lines is an error, since rows would otherwise vanish.
func (t *textRows) nextQuoted() ([]Cell, error) {
	record, err := t.csv.Read()
	if err != nil {
		var syntax *csv.ParseError
		if !errors.As(err, &syntax) {
			return nil, err
		}
		if syntax.Line != syntax.StartLine {
			return nil, fmt.Errorf("row %d opens a quotation mark that is not closed; close or remove it", t.line)
		}
		record = append(record, `"`)
	}
	for _, field := range record {
		t.lines += strings.Count(field, "\n")
		t.cells = append(t.cells, Text(csvout.Unguard(field)))
	}
	return t.cells, nil
}

func (t *textRows) Position() int { return t.line }

func (t *textRows) Remaining() int { return max(t.total-t.lines, 0) }

func (t *textRows) Delimiter() rune { return ',' }
