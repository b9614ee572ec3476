"""Each vector kernel against its plain Go twin."""

import re
from collections import defaultdict
from statistics import median

from bench.harness import BenchError, execute, print_table

RUNS = 5
VARIANTS = ["go", "avx2", "avx512"]
RESULT = re.compile(r"^BenchmarkKernel/(\S+)/(\w+)(?:-\d+)?\s.*\s(\S+) ns/node-step", re.MULTILINE)


def cell(times: dict[str, list[float]], variant: str) -> str:
    if variant not in times:
        return "–"
    nanoseconds = median(times[variant])
    return f"{nanoseconds:.2f} ({median(times['go']) / nanoseconds:.1f}×)"


def run() -> None:
    command = ["go", "test", "-run", "^$", "-bench", "Kernel", "-benchtime", "200ms", f"-count={RUNS}", "./internal/fd"]
    output = execute(command).stdout
    kernels: dict[str, dict[str, list[float]]] = defaultdict(lambda: defaultdict(list))
    for kernel, variant, nanoseconds in RESULT.findall(output):
        kernels[kernel][variant].append(float(nanoseconds))
    if not kernels or any("go" not in times for times in kernels.values()):
        raise BenchError(f"expected a BenchmarkKernel/KERNEL/go result for each kernel in:\n{output}")
    print(f"\nNanoseconds a node-step, the median of {RUNS} runs, and the speed-up over Go. A dash: not on this CPU.")
    rows = [[kernel, *(cell(times, variant) for variant in VARIANTS)] for kernel, times in kernels.items()]
    print_table(["kernel", *VARIANTS], rows)
