"""`calibrate fit` against QuantLib's Andreasen–Huge calibration of the same quotes."""

import json
import sys
import tempfile
from dataclasses import asdict, dataclass
from pathlib import Path
from statistics import median

from bench import andreasen_huge
from bench.harness import CALIBRATE, MARKET, ROOT, Command, execute, peak_megabytes, print_table
from bench.quotes import Accuracy, Quote, accuracy, used_quotes

OUR_RUNS, PEER_RUNS = 11, 3
CHAINS: dict[str, list[str]] = {
    "gatheral_spx_2023-02-15.csv": [],
    "published/andreasen_huge_sx5e_2010-03-01.csv": ["--tolerance", "1"],
}


@dataclass(frozen=True)
class Side:
    """One calibrator's figures on one chain."""

    name: str
    fit_seconds: float
    process_seconds: float | None  # None where only the calibration is timed
    megabytes: float
    accuracy: Accuracy


def measure_ours(file: Path, flags: list[str], model: str, out: Path) -> tuple[Side, list[Quote]]:
    command: Command = [CALIBRATE, "fit", file, "--model", model, "--json", "--out", out, *flags]
    megabytes = peak_megabytes(command)  # also warms the file cache
    runs = [execute(command) for _ in range(OUR_RUNS)]
    summaries = [json.loads(r.stdout) for r in runs]
    chosen = "" if summaries[0]["model"] == model else f" ({summaries[0]['model']})"
    quotes = used_quotes(out)
    side = Side(
        f"fit --model {model}{chosen}", median(s["fit_seconds"] for s in summaries), median(r.seconds for r in runs),
        megabytes, accuracy(quotes, [q.model for q in quotes]))
    return side, quotes


def measure_peer(quotes: list[Quote], file: Path) -> Side:
    file.write_text(json.dumps([asdict(q) for q in quotes]))
    command: Command = [sys.executable, "-m", andreasen_huge.__name__, file]
    megabytes = peak_megabytes(command)
    seconds, vols = zip(*(json.loads(execute(command).stdout) for _ in range(PEER_RUNS)))
    return Side(f"QuantLib {andreasen_huge.VERSION}", median(seconds), None, megabytes, accuracy(quotes, vols[0]))


def cells(side: Side, peer: Side) -> list[str]:
    def timed(seconds: float | None) -> list[str]:
        return ["–", "–"] if seconds is None else [f"{1e3 * seconds:.1f}", f"{peer.fit_seconds / seconds:.1f}×"]

    score = side.accuracy
    return [
        side.name, *timed(side.process_seconds), *timed(side.fit_seconds), f"{side.megabytes:.0f}",
        "–" if score.inside is None else f"{score.inside:.1%}", f"{score.mean_bp:.2f}", f"{score.max_bp:.1f}",
    ]


def compare(file: Path, flags: list[str]) -> None:
    with tempfile.TemporaryDirectory() as scratch:
        spline, quotes = measure_ours(file, flags, "spline", Path(scratch, "spline"))
        auto, _ = measure_ours(file, flags, "auto", Path(scratch, "auto"))
        peer = measure_peer(quotes, Path(scratch, "quotes.json"))
    print(f"\n## {' '.join([file.name, *flags])}: {len(quotes)} quotes, {len({q.years for q in quotes})} expiries")
    print_table(
        ["", "process ms", "speed-up", "fit ms", "speed-up", "peak MB", "inside spread", "mean bp", "max bp"],
        [cells(side, peer) for side in (peer, spline, auto)])


def run() -> None:
    print(f"""
Times are medians of {OUR_RUNS} runs, and of {PEER_RUNS} for QuantLib's Andreasen–Huge calibration \
({andreasen_huge.GRID_POINTS} points, calls and puts).
Both speed-ups are over QuantLib's calibration alone; its memory includes the Python interpreter.
Each side's own vols are scored on the quotes that the fit used, in vol bp from the middle of the bid and ask vols.""")
    missing = [name for name in CHAINS if not (MARKET / name).exists()]
    for name, flags in CHAINS.items():
        if name not in missing:
            compare(MARKET / name, flags)
    if missing:
        print(f"\nNot found in {MARKET}: {', '.join(missing)}.")
        print("Set LOCALVOL_MARKET_DATA to their folder. A small synthetic chain stands in.")
        compare(ROOT / "testdata" / "synthetic_chain.csv", [])
