// Package marketdata reads option quotes. It recognises a file's format and
// layout by content, and keeps every row: one that cannot be used has a Status
// that says why. The layouts are described in docs/quotes.md.
package marketdata

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"strings"
	"time"

	"github.com/localvol/localvol/internal/tabular"
)

// Read returns the one chain in a file, or the one that opts picks. If that
// leaves several, the error lists them.
func Read(path string, opts Options) (*Chain, error) {
	chains, err := ReadAll(path, opts)
	if err != nil {
		return nil, err
	}
	if len(chains) > 1 {
		return nil, fmt.Errorf("%s: it holds %d chains (%s); pick one with --underlying and --date", path, len(chains), list(chains))
	}
	return chains[0], nil
}

// ReadAll returns the chains in a file that match opts, by underlying and then
// date. There is at least one, and at least one of their rows is sound.
func ReadAll(path string, opts Options) ([]*Chain, error) {
	if err := opts.validate(); err != nil {
		return nil, err
	}
	chains, err := readFile(path, opts)
	if err != nil {
		var pathErr *fs.PathError
		if errors.As(err, &pathErr) {
			err = pathErr.Err
		}
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return chains, nil
}

func readFile(path string, opts Options) ([]*Chain, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	info, err := file.Stat()
	if err != nil {
		return nil, err
	}
	if !info.Mode().IsRegular() {
		return read(file, 0, opts)
	}
	return read(file, info.Size(), opts)
}

func read(r io.Reader, size int64, opts Options) ([]*Chain, error) {
	rows, err := tabular.Open(r, size)
	if err != nil {
		return nil, err
	}
	p, h, err := findHeader(rows)
	if err != nil {
		return nil, err
	}
	c := newCollector(p, h, opts, rows)
	for {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			return c.finish()
		}
		if err != nil {
			return nil, err
		}
		if filled(row) == 0 {
			continue
		}
		for _, d := range p.decoders {
			c.add(d, d.decode(row, p.width))
		}
	}
}

// maxTitleRows is how far down a file its header is looked for.
const maxTitleRows = 20

// findHeader reads up to the first row that names a layout's columns. If there
// is none, the error is about the row that came closest.
func findHeader(rows tabular.Rows) (*plan, heading, error) {
	var titles []string
	failure, closest := errors.New("the file is empty"), -1
	for range maxTitleRows + 1 {
		row, err := rows.Next()
		if errors.Is(err, io.EOF) {
			break
		}
		if err != nil {
			return nil, heading{}, err
		}
		p, known, err := recognise(row)
		switch {
		case err == nil && p.title != nil:
			return p, p.title(titles), nil
		case err == nil:
			return p, heading{}, nil
		case known > closest && filled(row) > 0:
			failure, closest = fmt.Errorf("in the header %.80q %w", join(row), err), known
		}
		titles = append(titles, join(row))
	}
	return nil, heading{}, failure
}

func join(row []tabular.Cell) string {
	cells := make([]string, len(row))
	for i, c := range row {
		cells[i] = c.String()
	}
	return strings.Join(cells, ",")
}

// list names chains for a message.
func list(chains []*Chain) string {
	const most = 30
	var names []string
	for _, c := range chains[:min(len(chains), most)] {
		names = append(names, label(c.Underlying, c.Date))
	}
	if len(chains) > most {
		names = append(names, fmt.Sprintf("and %d more", len(chains)-most))
	}
	return strings.Join(names, ", ")
}

func label(underlying string, date time.Time) string {
	var parts []string
	if underlying != "" {
		parts = append(parts, fmt.Sprintf("%.40q", underlying))
	}
	if !date.IsZero() {
		parts = append(parts, date.Format(time.DateOnly))
	}
	if parts == nil {
		return "unnamed"
	}
	return strings.Join(parts, " ")
}
