package optimize

import (
	"math"

	"github.com/localvol/localvol/surface"
)

// family is a shape of a few parameters, as an unconstrained optimiser sees it:
// positive parameters go by their logarithms.
type family struct {
	shape       func(p []float64) surface.Parametric
	logarithmic []bool
	// starts returns starting points, the likeliest first, from the vols at the
	// forward of the first and last expiries, and the last expiry.
	starts func(short, long, years float64) [][]float64
}

var families = map[Model]family{
	Flat: {
		shape:       func(p []float64) surface.Parametric { return surface.Flat{Vol: p[0]} },
		logarithmic: []bool{true},
		starts:      func(short, long, _ float64) [][]float64 { return [][]float64{{long}, {short}} },
	},
	CEV: {
		shape:       func(p []float64) surface.Parametric { return surface.CEV{Vol: p[0], Beta: p[1]} },
		logarithmic: []bool{true, false},
		starts:      func(short, long, _ float64) [][]float64 { return [][]float64{{long, 0}, {short, -3}, {long, 2}} },
	},
	Smile: {
		shape: func(p []float64) surface.Parametric {
			return surface.Smile{
				Level: surface.Term{Short: p[0], Long: p[1]}, Skew: surface.Term{Short: p[2], Long: p[3]},
				Curvature: surface.Term{Short: p[4], Long: p[5]}, Decay: p[6],
			}
		},
		logarithmic: []bool{true, true, false, false, false, false, true},
		starts: func(short, long, years float64) [][]float64 {
			return [][]float64{
				{short, long, -2, -1, 2, 1, years / 4},
				{short, long, -4, -1, 8, 1, years / 20},
				{short, long, 0, 0, 0, 0, years},
			}
		},
	},
}

// natural maps the optimiser's variables to parameters.
func (f family) natural(variables []float64) []float64 { return f.mapped(variables, math.Exp) }

// variables maps parameters to the optimiser's variables.
func (f family) variables(natural []float64) []float64 { return f.mapped(natural, math.Log) }

func (f family) mapped(from []float64, by func(float64) float64) []float64 {
	to := make([]float64, len(from))
	for i, v := range from {
		if to[i] = v; f.logarithmic[i] {
			to[i] = by(v)
		}
	}
	return to
}

// sane reports whether variables are in the range worth solving for.
func (f family) sane(variables []float64) bool {
	for i, v := range variables {
		if (f.logarithmic[i] && !(v > -8 && v < 5)) || !(math.Abs(v) < 1000) {
			return false
		}
	}
	return true
}
