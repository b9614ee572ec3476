"""The quotes that a fit used, as vols, and one measure of accuracy for every side."""

import csv
import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import QuantLib as ql

from bench.harness import CALIBRATE, BenchError, execute


@dataclass(frozen=True)
class Quote:
    """A used quote. Its bid and ask are NaN if it has no spread."""

    years: float
    strike: float
    forward: float
    bid: float
    mid: float
    ask: float
    model: float  # the fit's own vol

    @property
    def is_call(self) -> bool:
        """Whether the out-of-the-money option is the call."""
        return self.strike >= self.forward


def implied_vol(call: bool, strike: float, forward: float, years: float, undiscounted: float) -> float:
    """Inverts Black's formula. A price that is not above intrinsic value has a vol of zero."""
    if math.isnan(undiscounted):
        return math.nan
    if undiscounted <= max(forward - strike if call else strike - forward, 0):
        return 0.0
    kind = ql.Option.Call if call else ql.Option.Put
    stdev: float = ql.blackFormulaImpliedStdDev(kind, strike, forward, undiscounted, 1, 0, 0.2, 1e-12, 500)
    return stdev / math.sqrt(years)


def _parse(row: dict[str, str]) -> Quote:
    def number(column: str) -> float:
        return float(row[column] or "nan")

    years, strike, forward = number("expiry_years"), number("strike"), number("forward")

    def vol(vol_column: str, price_column: str) -> float:
        if row[vol_column]:
            return number(vol_column)
        return implied_vol(row["type"] == "call", strike, forward, years, number(price_column) / number("discount"))

    bid, ask = vol("bid_vol", "bid"), vol("ask_vol", "ask")
    mid = vol("implied_vol", "price") if math.isnan(bid + ask) else (bid + ask) / 2
    return Quote(years, strike, forward, bid, mid, ask, number("model_vol"))


def used_quotes(fit: Path) -> list[Quote]:
    """Reads the used quotes from a fit's directory."""
    rows = csv.DictReader(execute([CALIBRATE, "quotes", fit]).stdout.splitlines())
    quotes = [_parse(row) for row in rows if row["status"] == "used"]
    if not quotes:
        raise BenchError(f"the fit in {fit} used no quote")
    return quotes


@dataclass(frozen=True)
class Accuracy:
    """How far a model's vols are from the quotes."""

    inside: float | None  # the share within bid and ask; None if no quote has them
    mean_bp: float
    max_bp: float


def accuracy(quotes: Sequence[Quote], vols: Sequence[float]) -> Accuracy:
    """Scores one model vol a quote. A vol that is missing counts as zero."""
    pairs = [(q, 0.0 if math.isnan(vol) else vol) for q, vol in zip(quotes, vols, strict=True)]
    inside = [q.bid <= vol <= q.ask for q, vol in pairs if q.bid <= q.ask]
    errors = [1e4 * abs(vol - q.mid) for q, vol in pairs]
    return Accuracy(statistics.fmean(inside) if inside else None, statistics.fmean(errors), max(errors))
