"""An American chain against a European one of the same size."""

from bench.fits import fit_synthetic
from bench.harness import at_most, print_table

MOST_SLOWER = 5


def run() -> None:
    rows = []
    for expiries, strikes in [(6, 25), (15, 40), (25, 115), (48, 200)]:
        european, american = fit_synthetic(expiries, strikes), fit_synthetic(expiries, strikes, american=True)
        ratio = american.fit_seconds / european.fit_seconds
        rows.append([
            f"{expiries} expiries, {american.quotes_read} quotes", f"{1e3 * european.fit_seconds:.1f}",
            f"{1e3 * american.fit_seconds:.1f}", f"{american.inside_spread:.1%}", f"{ratio:.1f}×",
            f"{american.process_seconds / european.process_seconds:.1f}×", at_most(ratio, MOST_SLOWER)])
    print_table(
        ["synthetic chain, spline", "European ms", "American ms", "inside spread", "fit", "whole process", "target"],
        rows)
