// Package fd solves u_t = Lu by finite differences, where L is a three-point
// operator. It knows no finance.
//
// A Line holds the values and the operator on one grid. A Scheme turns the
// operator into two sweeps, which kernels run on one column of values or on
// sixteen at once.
package fd

import "math"

// Operator is
//
//	(Lu)ⱼ = Lowerⱼ(uⱼ₋₁ − uⱼ) + Upperⱼ(uⱼ₊₁ − uⱼ) − Decayⱼ·uⱼ + Sourceⱼ.
//
// The end rows are equations like the rest, with no neighbour outside. That is
// how Fichera's theory treats an end at which diffusion vanishes: the equation
// degenerates and takes no boundary condition. A row of zeros holds its value.
type Operator struct {
	Lower, Upper, Decay, Source []float64
}

// SetCentred makes row j the centred difference of a·u″ + b·u′, where the
// neighbours lie at the distances left and right. It is exact on quadratics.
func (op *Operator) SetCentred(j int, left, right, a, b float64) {
	inv := 1 / (left * right * (left + right))
	op.Lower[j] = (2*a - b*right) * right * inv
	op.Upper[j] = (2*a + b*left) * left * inv
}

// SetFitted is SetCentred with exponential fitting (Il'in's, as Duffy uses it): a
// becomes (b·h/2)·coth(b·h/2a). That changes it by O(h²) where diffusion dominates,
// and keeps both coefficients positive, so the solution cannot oscillate, where
// drift does.
func (op *Operator) SetFitted(j int, left, right, a, b float64) {
	half := max(b*right, -b*left) / 2
	if peclet := half / a; peclet > 0.05 {
		a = half / math.Tanh(peclet)
	} else if half > 0 {
		a += half * peclet / 3
	}
	op.SetCentred(j, left, right, a, b)
}
