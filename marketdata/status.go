package marketdata

// Status is Used, or the reason why a quote was not. Later releases may add
// reasons.
type Status string

// What can become of a quote.
const (
	Used Status = "used"
	// Outlier is a quote so far from the smile through its neighbours that the
	// fit gave it no weight.
	Outlier Status = "outlier"
)
