package dupire

import "math"

const (
	// courant is ADE's mesh ratio λ = σ²Δt/(2Δx²) on a cell of Step deviations.
	courant = 0.4
	// spike is how far that ratio, times the change in ln σ across a deviation, may
	// exceed courant at any one node. Sweeps lag badly in a narrow peak of local vol.
	spike = 6.0
	// longestMemory bounds λ·Δx, the distance in x over which a sweep remembers.
	// Split by flux, ADE turns unstable when that spans cells whose widths in k
	// differ many times over: from about 8. A local vol that high is as good as
	// infinite, so it is capped.
	longestMemory = 2
)

// stepsNeeded keeps the time error of the size of the space error, which is
// Step² relative. Crank–Nicolson's is (σ²Δt/w²)², the square of the share of
// the variance that a step adds. ADE's is (σ²Δt/(2·Δx·w))². Both are averaged
// over the nodes by where the density is: less in the tails, and as 1/σ² within them.
func (st *stage) stepsNeeded(m Method) int {
	g := &st.coarse
	var sum, total, stiffest float64
	for j := 1; j < len(g.x)-1; j++ {
		dx, w, variance := (g.x[j+1]-g.x[j-1])/2, st.mesh.Stdev[j], min(g.vols[j]*g.vols[j], maxVariance)
		depth := max(st.mesh.Depth[j], 0)
		rate := 4 * variance / (w * w)
		if !m.Implicit {
			rate = variance / (2 * dx * w * courant)
		}
		if !m.Implicit && depth < 3 {
			change := math.Abs(g.vols[j+1]-g.vols[j-1]) / (g.vols[j+1] + g.vols[j-1])
			uncapped := variance / (2 * longestMemory * st.cellWidth(g.x[j]))
			stiffest = max(stiffest, uncapped, rate*change/(m.Step*spike))
		}
		weight := dx * w / (variance * (1 + depth*depth))
		sum += weight * rate * rate
		total += weight
	}
	rate := math.Sqrt(sum / total)
	steps := min(max(rate, stiffest), 12*rate) * (st.to - st.from) / m.Step
	if !(steps < mostSteps) { // also NaN, from a shape that gives it
		return mostSteps
	}
	return int(math.Ceil(max(steps, 0.3/m.Step)))
}

const mostSteps = 100_000

// cellWidth is about a coarse cell's width over Step, were there no knots to resolve.
func (st *stage) cellWidth(x float64) float64 { return min(st.variance.Stdev()+math.Abs(x), 2) }

func (st *stage) limit(g *grid) {
	for j, x := range g.x {
		g.ceiling[j] = min(st.ceiling*st.cellWidth(x), maxVariance)
	}
}
