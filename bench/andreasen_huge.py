"""QuantLib's Andreasen–Huge calibration, as a program of its own so that its memory can be measured.

It reads a JSON list of quotes from the file named, and prints the calibration's seconds and its vol at each quote.
"""

import json
import math
import sys
import time
from pathlib import Path

import QuantLib as ql

from bench.quotes import Quote, implied_vol

GRID_POINTS = 500
VERSION: str = ql.__version__


def whole_days(quotes: list[Quote]) -> dict[float, int]:
    """Gives each expiry a day of its own, since QuantLib's expiries are dates."""
    days: dict[float, int] = {}
    last = 0
    for years in sorted({q.years for q in quotes}):
        days[years] = last = max(last + 1, round(365 * years))
    return days


def calibrate(quotes: list[Quote]) -> tuple[float, list[float]]:
    """Times the calibration alone, then reprices the quotes.

    Vols are rescaled to keep each quote's total variance on its whole day. Prices are undiscounted, and the dividend
    curve gives each expiry its forward.
    """
    today, basis = ql.Date(3, 1, 2000), ql.Actual365Fixed()
    ql.Settings.instance().evaluationDate = today
    days = whole_days(quotes)
    forwards = {q.years: q.forward for q in quotes}
    spot = forwards[min(forwards)]
    growth = ql.DiscountCurve(
        [today, *(today + day for day in days.values())], [1.0, *(forwards[years] / spot for years in days)], basis)
    kinds = [ql.Option.Call if q.is_call else ql.Option.Put for q in quotes]
    targets = ql.CalibrationSet()
    for q, kind in zip(quotes, kinds):
        option = ql.VanillaOption(ql.PlainVanillaPayoff(kind, q.strike), ql.EuropeanExercise(today + days[q.years]))
        targets.push_back((option, ql.SimpleQuote(q.mid * math.sqrt(365 * q.years / days[q.years]))))
    method = ql.AndreasenHugeVolatilityInterpl
    model = method(
        targets, ql.QuoteHandle(ql.SimpleQuote(spot)), ql.YieldTermStructureHandle(ql.FlatForward(today, 0.0, basis)),
        ql.YieldTermStructureHandle(growth), method.CubicSpline, method.CallPut, GRID_POINTS)

    start = time.perf_counter()
    model.calibrationError()  # the model is lazy: this is what calibrates it
    seconds = time.perf_counter() - start

    prices = [model.optionPrice(days[q.years] / 365, q.strike, kind) for q, kind in zip(quotes, kinds)]
    return seconds, [implied_vol(q.is_call, q.strike, q.forward, q.years, price) for q, price in zip(quotes, prices)]


if __name__ == "__main__":
    json.dump(calibrate([Quote(**fields) for fields in json.loads(Path(sys.argv[1]).read_text())]), sys.stdout)
