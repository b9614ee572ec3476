package cev

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// chiSquare is a point of a non-central χ² distribution with every quantity
// halved: 2·shape degrees of freedom and non-centrality 2·shift, at 2·at. The
// halved variable is Gamma(shape + N), where N is Poisson with mean shift.
type chiSquare struct {
	shape, shift, at float64
	gap              float64 // at − shift, which subtraction would lose when both are huge
}

// tails holds the probabilities on either side of a point.
type tails struct {
	lower, upper float64
}

const (
	// underflow is the exponent past which exp(−underflow) is zero.
	underflow = 750
	// nearlyNormal is the size from which the inversion integral is a bell
	// curve. Below it the series has a few hundred terms at most.
	nearlyNormal = 400
)

// tails computes the tail away from the mean directly, so it keeps its digits
// however small it is.
func (c chiSquare) tails() tails {
	if math.IsNaN(c.shift + c.at) {
		return tails{math.NaN(), math.NaN()}
	}
	excess := c.gap - c.shape
	upper := excess > 0
	// Chernoff's bound on that tail is exp(−distance²).
	distance := excess / (math.Sqrt(c.at) + math.Sqrt(c.shift+c.shape))
	size := math.Hypot(c.shape, 2*math.Sqrt(c.shift*c.at))
	var p float64
	switch {
	case math.IsInf(excess, 0) || distance*distance > underflow:
	case size < nearlyNormal:
		p = c.series(upper, (size-c.shape)/2)
	default:
		p = c.inversion(upper, size)
	}
	if upper {
		return tails{1 - p, p}
	}
	return tails{p, 1 - p}
}

// series sums the Poisson mixture of gamma tails, whose terms are positive and
// greatest near n = peak.
func (c chiSquare) series(upper bool, peak float64) float64 {
	tail := mathext.GammaIncReg
	if upper {
		tail = mathext.GammaIncRegComp
	}
	sum := math.Exp(-c.shift) * tail(c.shape, c.at)
	weights := distuv.Poisson{Lambda: c.shift}
	for n, last := 1.0, peak+10*math.Sqrt(peak)+30; n < last; n++ {
		sum += weights.Prob(n) * tail(c.shape+n, c.at)
	}
	return sum
}

// inversion integrates exp(K(s) − s·at)/(2πi·s) up the vertical line through
// the saddle point, where K is the cumulant generating function. Right of the
// pole at zero that is the upper tail, and left of it minus the lower. The
// trapezoid rule converges geometrically, and its cost does not grow with size.
func (c chiSquare) inversion(upper bool, size float64) float64 {
	const step, steps, clearance = 0.25, 52, 2                   // in widths of the bell
	t := 2 * c.at / (c.shape + size)                             // 1/(1 − saddle)
	width := 1 / (t * math.Sqrt(size))                           // 1/√K″
	rise := 2 * (c.gap - c.shape) / (2*c.shift + c.shape + size) // t − 1
	line := max(math.Abs(rise/t), clearance*width)
	if !upper {
		line = -line
	}
	sum := c.integrand(complex(line, 0)) / 2
	for j := 1.0; j <= steps; j++ {
		sum += c.integrand(complex(line, j*step*width))
	}
	return math.Abs(sum) * step * width / math.Pi
}

// integrand is the real part of exp(K(s) − s·at)/s, with
// K(s) = shift·s/(1 − s) − shape·ln(1 − s), arranged not to cancel near s = 0.
func (c chiSquare) integrand(s complex128) float64 {
	a, b := real(s), imag(s)
	log := complex(math.Log1p(a*(a-2)+b*b)/2, math.Atan2(-b, 1-a))
	exponent := complex(c.shift, 0)*s*s/(1-s) - complex(c.gap, 0)*s - complex(c.shape, 0)*log
	return real(cmplx.Exp(exponent) / s)
}
