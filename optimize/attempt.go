package optimize

import (
	"cmp"
	"context"
	"fmt"
	"maps"

	"golang.org/x/sync/errgroup"

	"github.com/localvol/localvol/marketdata"
	"github.com/localvol/localvol/surface"
)

// attempt is one shape fitted at one refinement, and checked.
type attempt struct {
	model      Model
	refinement float64
	problem    *problem // the whole, or the sample that the shape was given up on

	surface    *surface.Surface
	stop       Stop
	err        error
	iterations int
	outline    bool     // only a sketch for early-exercise premiums
	roughened  []string // the expiries that were given a knot a quote to reach their spreads
	// solved is ln price on the fit's own grid, by quote, and rejected the
	// reasons of the targets that the fit left out.
	solved   []float64
	rejected map[int]marketdata.Status

	check *check
	early *earlyExercise // nil but for the chosen attempt on an American chain
	score score
}

func (p *problem) newAttempt(model Model, refinement float64) *attempt {
	return &attempt{
		model: model, refinement: refinement, problem: p, stop: Converged,
		solved: make([]float64, len(p.chain.Quotes)), rejected: maps.Clone(p.contradictory),
	}
}

// record keeps what the fit made of an expiry.
func (a *attempt) record(m *meter) {
	for i := range m.targets {
		t := &m.targets[i]
		if t.Quote == noQuote {
			continue
		}
		if a.solved[t.Quote] = m.solved[i]; m.stress[i] == 0 && a.rejected[t.Quote] == "" {
			a.reject(t, marketdata.Outlier)
		}
	}
}

func (a *attempt) reject(t *target, reason marketdata.Status) {
	if t.Quote != noQuote {
		a.rejected[t.Quote] = reason
	}
}

// refinements are the grids tried, until the check agrees with the fit.
var refinements = []float64{1, 1.8, 3.2}

// try fits a model, again on finer grids while its check disagrees. A failure is
// a result like any other, and belongs to this model alone.
func (p *problem) try(ctx context.Context, model Model, screening bool) *attempt {
	var best *attempt
	for _, refinement := range refinements {
		a := p.newAttempt(model, refinement)
		if a.err = guarded(func() error { return a.run(ctx, screening) }); a.err != nil {
			a.stop = Failed
			return cmp.Or(best, a)
		}
		if best == nil || a.score.unresolved < best.score.unresolved {
			best = a
		}
		if a.score.unresolved <= 1 || a.stop == Inadequate || (screening && model != Spline && a.score.fitted < adequate) {
			break
		}
	}
	return best
}

func (a *attempt) run(ctx context.Context, screening bool) error {
	var err error
	if a.model == Spline {
		err = a.runSpline(ctx)
	} else if err = a.problem.fitFamily(ctx, families[a.model], a, screening); err == nil {
		a.check = newCheck(a.problem, a.refinement, a.stop == Inadequate)
		err = a.check.finish(ctx, a.surface)
	}
	if err != nil {
		return err
	}
	return a.assess()
}

// runSpline fits on one core while the check follows, an expiry behind, on another.
func (a *attempt) runSpline(ctx context.Context) error {
	type progress struct {
		surface *surface.Surface
		years   float64
	}
	p := a.problem
	fitted := make(chan progress, len(p.expiries))
	group, groupCtx := errgroup.WithContext(ctx)
	group.Go(func() error {
		return guarded(func() error {
			a.check = newCheck(p, a.refinement, false)
			for next := range fitted {
				if err := a.check.advance(groupCtx, next.surface, next.years); err != nil {
					return err
				}
			}
			return nil
		})
	})
	err := guarded(func() error {
		return p.fitSpline(groupCtx, a, func(s *surface.Surface, years float64) { fitted <- progress{s, years} })
	})
	close(fitted)
	if err = cmp.Or(group.Wait(), err); err != nil {
		return err
	}
	return a.check.finish(ctx, a.surface)
}

// guarded turns a panic into an error, so that it ends one candidate and not the program.
func guarded(f func() error) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("internal error: %v", cause)
		}
	}()
	return f()
}
