package marketdata

import (
	"fmt"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/localvol/localvol/internal/tabular"
)

// heading is what the rows above a header say about every quote.
type heading struct {
	date     time.Time // zero if unknown
	spot     float64   // 0 if unknown
	warnings []string
}

// cboeHeading reads "NAME,Last: 123.4,…" and "Date: TIME,Bid: …".
func cboeHeading(rows []string) heading {
	var h heading
	for _, row := range rows {
		if _, rest, ok := strings.Cut(row, "Last:"); ok {
			last, _, _ := strings.Cut(rest, "Change:")
			if x, ok := tabular.Text(strings.ReplaceAll(last, ",", "")).Float(); ok && x > 0 {
				h.spot = x
			}
		}
		if _, rest, ok := strings.Cut(row, "Date:"); ok {
			stamp, _, _ := strings.Cut(rest, "Bid:")
			if clock, ok := parseStamp(stamp); ok {
				h.dateDownload(clock)
			}
		}
	}
	return h
}

// dateDownload dates quotes by when they were saved, on New York's clock.
func (h *heading) dateDownload(clock time.Time) {
	h.date = lastSession(clock)
	when := "the file was downloaded on " + clock.Format("Monday 2006-01-02 at 15:04") + " in New York"
	switch {
	case !h.date.Equal(tabular.Day(clock)):
		h.warnings = append(h.warnings, fmt.Sprintf("%s; its quotes are dated to the last close, %s", when, h.date.Format(time.DateOnly)))
	case clock.Sub(h.date) < sessionClose:
		h.warnings = append(h.warnings, when+"; times to expiry run from that day's close, which overstates the shortest vols")
	}
}

// parseStamp reads a time as browsers print it in English, such as
// "May 3, 2031 at 4:20 PM EDT" or "3 May 2031, 16:20 GMT-4", and returns it on
// New York's clock.
func parseStamp(stamp string) (time.Time, bool) {
	var date []string
	var clock, half, zone string
	for _, word := range strings.FieldsFunc(strings.ToUpper(stamp), func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
		word = strings.ReplaceAll(word, ".", "")
		switch {
		case word == "AT":
		case len(date) < 3:
			date = append(date, word)
		case clock == "":
			clock = word
		case word == "AM" || word == "PM":
			half = word
		default:
			zone = word
		}
	}
	day, okDay := parseAny(strings.Join(date, " "), "January 2 2006", "2 January 2006", "Jan 2 2006", "2 Jan 2006")
	hour, okHour := parseAny(clock+half, "3:04PM", "15:04", "3:04:05PM", "15:04:05")
	if !okDay || !okHour {
		return time.Time{}, false
	}
	return fromZone(day.Add(hour.Sub(tabular.Day(hour))), zone)
}

func parseAny(text string, formats ...string) (time.Time, bool) {
	for _, format := range formats {
		if t, err := time.Parse(format, text); err == nil {
			return t, true
		}
	}
	return time.Time{}, false
}

// fromZone moves a wall-clock time in the named zone to New York's clock.
func fromZone(clock time.Time, zone string) (time.Time, bool) {
	switch zone {
	case "", "ET", "EST", "EDT":
		return clock, true
	case "GMT", "UTC":
		return newYorkClock(clock), true
	}
	offset := strings.NewReplacer("GMT", "", "UTC", "", "−", "-").Replace(zone)
	h, m, _ := strings.Cut(offset, ":")
	hours, errHours := strconv.Atoi(h)
	minutes, errMinutes := strconv.Atoi("0" + m)
	if errHours != nil || errMinutes != nil || hours < -14 || hours > 14 {
		return time.Time{}, false
	}
	if hours < 0 {
		minutes = -minutes
	}
	return newYorkClock(clock.Add(-time.Duration(60*hours+minutes) * time.Minute)), true
}
