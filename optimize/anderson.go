package optimize

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// anderson accelerates the fixed-point iteration x ← G(x). The next x is the mix
// of the last few G(x) whose residuals G(x) − x best cancel.
type anderson struct {
	images, residuals [][]float64
}

const andersonDepth = 6

func (a *anderson) next(x, image []float64) []float64 {
	residual := floats.SubTo(make([]float64, len(x)), image, x)
	n := min(len(a.images), andersonDepth, len(x))
	images, residuals := a.images[len(a.images)-n:], a.residuals[len(a.images)-n:]
	a.images, a.residuals = append(a.images, image), append(a.residuals, residual)
	if n == 0 {
		return image
	}
	changes := mat.NewDense(len(x), n, nil)
	for j, earlier := range residuals {
		changes.SetCol(j, floats.SubTo(make([]float64, len(x)), residual, earlier))
	}
	var mix mat.VecDense
	if err := mix.SolveVec(changes, mat.NewVecDense(len(x), residual)); err != nil || !(mat.Norm(&mix, 1) < 50) {
		return image // the residuals are too alike to say more
	}
	next := slices.Clone(image)
	for j, earlier := range images {
		floats.AddScaled(next, mix.AtVec(j), earlier)
		floats.AddScaled(next, -mix.AtVec(j), image)
	}
	return next
}
