package forward

// Scheme names a way of stepping through time.
type Scheme string

// The schemes. Both run on the same grids and operators.
const (
	ADE           Scheme = "ade" // alternating direction explicit
	CrankNicolson Scheme = "cn"  // with a Rannacher start after every jump in local vol
)

// Settings control a solve. The zero value is the default.
type Settings struct {
	Scheme Scheme // default ADE
	// Refinement multiplies the number of grid nodes. Default 1.
	Refinement float64
}
