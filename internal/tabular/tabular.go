// Package tabular turns a file into rows of cells, one row at a time. It
// recognises the format by content: comma-separated text or Parquet.
package tabular

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
)

// Rows is a table being read. Column names, where the format has them, come
// as a row like any other.
type Rows interface {
	// Next returns the next row, valid until the next call, or io.EOF.
	Next() ([]Cell, error)
	// Position is where a person would look for the last row returned: its
	// line in a text file, its number among the data rows otherwise.
	Position() int
	// Remaining estimates how many rows are left; it is 0 if unknown.
	Remaining() int
	// Sheet is the name of a workbook's current sheet, and empty for other formats.
	Sheet() string
	// NextSheet moves to the start of the next sheet, whether or not this one
	// has been read to its end, and reports whether there is one.
	NextSheet() bool
	// Delimiter is what separates the cells of a text file: a space stands for
	// a run of spaces. It is 0 for other formats.
	Delimiter() rune
	// Notes says what has been assumed or left out so far, such as a code page.
	// It is complete once Next has returned io.EOF.
	Notes() []string
	// Close releases what Open took. It does not close the reader.
	Close() error
}

// single supplies the methods of Rows for a format that holds one table.
type single struct{ notes []string }

func (*single) Sheet() string     { return "" }
func (*single) NextSheet() bool   { return false }
func (*single) Delimiter() rune   { return 0 }
func (s *single) Notes() []string { return s.notes }
func (*single) Close() error      { return nil }

// Open recognises the table in r. If r is also an io.ReaderAt, size is its
// length; for a stream, size is 0.
func Open(r io.Reader, size int64) (Rows, error) {
	buffered := bufio.NewReaderSize(r, 32<<10)
	head, err := buffered.Peek(512)
	if err != nil && !errors.Is(err, io.EOF) {
		return nil, err
	}
	switch {
	case bytes.HasPrefix(head, []byte("PAR1")):
		if at, ok := r.(io.ReaderAt); ok && size > 0 {
			return openParquet(at, size)
		}
		// Parquet's index is at its end, so a stream must be held whole.
		whole, err := io.ReadAll(buffered)
		if err != nil {
			return nil, err
		}
		return openParquet(bytes.NewReader(whole), int64(len(whole)))
	case bytes.IndexByte(head, 0) >= 0:
		return nil, errors.New("it is neither UTF-8 text nor Parquet; save it as CSV")
	case bytes.HasPrefix(head, []byte(byteOrderMark)):
		if _, err := buffered.Discard(len(byteOrderMark)); err != nil {
			return nil, fmt.Errorf("skipping the byte-order mark: %w", err)
		}
	}
	return openText(buffered, size), nil
}

const byteOrderMark = "\xef\xbb\xbf"
