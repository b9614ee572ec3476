package marketdata

import "strings"

// root is what the letters at the start of an option symbol say.
type root struct {
	name, underlying string
	exercise         Exercise // empty if unknown
	morning          bool     // settled on opening prices
}

// indexRoots is the US index options. Other roots are their own underlying
// and settle at the close.
var indexRoots = []root{
	{"SPX", "SPX", European, true}, {"SPXW", "SPX", European, false},
	{"SPXQ", "SPX", European, false}, {"SPXPM", "SPX", European, false},
	{"NDX", "NDX", European, true}, {"NDXP", "NDX", European, false},
	{"RUT", "RUT", European, true}, {"RUTW", "RUT", European, false},
	{"DJX", "DJX", European, true}, {"DJXW", "DJX", European, false},
	{"VIX", "VIX", European, true}, {"VIXW", "VIX", European, true},
	{"XSP", "XSP", European, false}, {"XND", "XND", European, false},
	{"MRUT", "MRUT", European, false}, {"XEO", "XEO", European, false},
	{"OEX", "OEX", American, false},
}

func lookUpRoot(name string) root {
	for _, r := range indexRoots {
		if r.name == name {
			return r
		}
	}
	name = strings.Clone(name) // so as not to keep its row alive
	return root{name: name, underlying: name}
}

// rootOf returns the root of an OCC symbol, which is followed by YYMMDD, C or
// P, and the strike in eight digits.
func rootOf(symbol string) (string, bool) {
	n := len(symbol) - len("YYMMDDC00000000")
	if n < 1 || (symbol[n+6] != 'C' && symbol[n+6] != 'P') {
		return "", false
	}
	return strings.TrimSpace(symbol[:n]), true
}
