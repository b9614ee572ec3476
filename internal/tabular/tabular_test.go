package tabular

import (
	"bytes"
	"encoding/csv"
	"errors"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"
	"github.com/parquet-go/parquet-go"
)

func readAll(data []byte, size int) (table [][]string, positions []int, err error) {
	rows, err := Open(bytes.NewReader(data), int64(size))
	for err == nil {
		var row []Cell
		if row, err = rows.Next(); err == nil {
			var texts []string
			for _, c := range row {
				texts = append(texts, c.String())
			}
			table, positions = append(table, texts), append(positions, rows.Position())
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return table, positions, err
}

func TestTextKeepsLineNumbers(t *testing.T) {
	table, lines, err := readAll([]byte(byteOrderMark+"a, b \r\n\r\n\"x,\ny\", 2,3\nc,5\" pipe,6\nlast"), 0)
	if err != nil {
		t.Fatal(err)
	}
	if diff := cmp.Diff([][]string{{"a", "b"}, {"x,\ny", "2", "3"}, {"c", `"`}, {"last"}}, table); diff != "" {
		t.Error(diff)
	}
	if diff := cmp.Diff([]int{1, 3, 5, 6}, lines); diff != "" {
		t.Error(diff)
	}
}

func TestUnreadableFiles(t *testing.T) {
	whole := sampleParquet(t, 10)
	for want, data := range map[string][]byte{
		"row 2 opens a quotation mark": []byte("a,b\n\"1,2\n3,4\n"),
		"neither UTF-8 text":           {1, 0, 2},
		"truncated or damaged":         whole[:len(whole)-20],
	} {
		if _, _, err := readAll(data, len(data)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func sampleParquet(t testing.TB, n int) []byte {
	type record struct {
		Name  string    `parquet:"name"`
		Day   int32     `parquet:"day,date"`
		Stamp time.Time `parquet:"stamp,timestamp(microsecond)"`
		Cents int64     `parquet:"cents,decimal(2:10)"`
		Value *float64  `parquet:"value,optional"`
	}
	half, nan := 0.5, math.NaN()
	records := make([]record, n)
	for i := range records {
		records[i] = record{[]string{"a", "a", "b"}[i%3], 365, time.Unix(86400+60, 0), -1250, []*float64{&half, nil, &nan}[i%3]}
	}
	var out bytes.Buffer
	if err := parquet.Write(&out, records, parquet.MaxRowsPerRowGroup(400)); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func TestParquetFromFileAndStream(t *testing.T) {
	const n = 1000
	want := [][]string{{"name", "day", "stamp", "cents", "value"}}
	for i := range n {
		want = append(want, []string{[]string{"a", "a", "b"}[i%3], "1971-01-01T00:00:00Z", "1970-01-02T00:01:00Z", "-12.5", []string{"0.5", "", ""}[i%3]})
	}
	data := sampleParquet(t, n)
	for _, size := range []int{len(data), 0} {
		table, positions, err := readAll(data, size)
		if err != nil {
			t.Fatal(err)
		}
		if !cmp.Equal(want, table) || positions[n] != n {
			t.Errorf("size %d: %s", size, cmp.Diff(want, table))
		}
	}
}

func TestCells(t *testing.T) {
	for _, text := range []string{"", "NaN", "-Inf", "1e999", "12x"} {
		if x, ok := Text(text).Float(); ok {
			t.Errorf("%q is the number %v", text, x)
		}
	}
	want := time.Date(2031, 3, 4, 0, 0, 0, 0, time.UTC)
	for _, c := range []Cell{Text("2031-03-04"), number(20310304), Text("Tue Mar 04 2031"), Text("2031-03-04T23:00:00-05:00")} {
		if got, ok := c.Date(); !ok || !got.Equal(want) {
			t.Errorf("%v is the date %v", c, got)
		}
	}
	if got, ok := Text("03/04/2031").Date(); ok {
		t.Errorf("an ambiguous date was read as %v", got)
	}
}

// FuzzText checks rows and line numbers against encoding/csv alone.
func FuzzText(f *testing.F) {
	f.Add("a,b\r\n\r\n\"c\nd\", e\n\nf")
	f.Add(strings.Repeat("1, 22,333\r\n\r\n", 9000) + "\"x\"\n")
	f.Fuzz(func(t *testing.T, text string) {
		text = "header\n" + strings.ReplaceAll(text, "\x00", "")
		table, lines, err := readAll([]byte(text), len(text))
		reference := csv.NewReader(strings.NewReader(text))
		reference.FieldsPerRecord, reference.TrimLeadingSpace = -1, true
		for i := 0; ; i++ {
			want, wantErr := reference.Read()
			if wantErr != nil {
				if errors.Is(wantErr, io.EOF) && (err != nil || i != len(table)) {
					t.Fatalf("%d rows and the error %v, want %d rows", len(table), err, i)
				}
				return
			}
			for j := range want {
				want[j] = strings.TrimSpace(want[j])
			}
			if line, _ := reference.FieldPos(0); i >= len(table) || line != lines[i] || !slices.Equal(want, table[i]) {
				t.Fatalf("line %d is %q; got %q at %v", line, want, table, lines)
			}
		}
	})
}
