package optimize

import "github.com/localvol/localvol/forward"

// Model names a shape to fit.
type Model string

// The models, from the simplest to the most flexible.
const (
	// Auto fits all the shapes at once. It takes the simplest that is adequate,
	// and otherwise the best.
	Auto   Model = "auto"
	Flat   Model = "flat"
	CEV    Model = "cev"
	Smile  Model = "smile"
	Spline Model = "spline"
)

// Settings control a fit. The zero value is the default.
type Settings struct {
	Model  Model          // default Auto
	Scheme forward.Scheme // default forward.ADE
	// ToleranceBP is how far, in vol bp, the surface may be from a quote with
	// no bid and ask and still count as fitting it. Default 25.
	ToleranceBP float64
}
