"""ADE against Crank–Nicolson on the forward equation, at equal accuracy."""

import re
from dataclasses import dataclass

from bench.harness import BenchError, go_benchmark, print_table

RUNS = 3
SURFACES = {"ssvi": "SSVI", "spline": "fitted spline"}
ERRORS_BP = [1, 0.1, 0.01]
RESULT = re.compile(r"^BenchmarkSchemes/(\w+)/(\w+)/([\d.]+)\S*\s+\d+\s+(\S+) ns/op\s+(\S+) vol-bp", re.MULTILINE)


@dataclass(frozen=True)
class Rung:
    """One solve on one grid."""

    refinement: float
    milliseconds: float
    error_bp: float


def cheapest(ladder: list[Rung], error_bp: float) -> Rung | None:
    """Finds the fastest solve that is within the error, as are all finer ones: errors can cancel by luck."""
    too_coarse = max((r.refinement for r in ladder if not r.error_bp <= error_bp), default=0)
    accurate = [r for r in ladder if r.refinement > too_coarse]
    return min(accurate, key=lambda r: r.milliseconds) if accurate else None


def cells(ade: Rung | None, cn: Rung | None) -> list[str]:
    solves = [f"{r.milliseconds:.2f} ({r.refinement:g})" if r else "not reached" for r in (ade, cn)]
    return [*solves, f"{ade.milliseconds / cn.milliseconds:.2f}" if ade and cn else "–"]


def run() -> None:
    output = go_benchmark("./forward", "Schemes", "20ms", RUNS)
    ladders: dict[tuple[str, str], list[Rung]] = {(s, scheme): [] for s in SURFACES for scheme in ("ade", "cn")}
    for surface, scheme, refinement, nanoseconds, error in RESULT.findall(output):
        ladders[surface, scheme].append(Rung(float(refinement), float(nanoseconds) / 1e6, float(error)))
    if not all(ladders.values()):
        raise BenchError(f"expected a BenchmarkSchemes result for each surface and scheme in:\n{output}")
    print(f"\nMilliseconds a solve, the best of {RUNS} runs, with the `Refinement` that it takes in brackets.")
    print_table(["surface and largest error", "ADE", "Crank–Nicolson", "ADE ÷ CN"], [
        [f"{name}, {bp:g} vol bp", *cells(cheapest(ladders[surface, "ade"], bp), cheapest(ladders[surface, "cn"], bp))]
        for surface, name in SURFACES.items() for bp in ERRORS_BP])
