"""Runs the suites named on the command line, or all of them."""

import importlib
import pkgutil
import sys

from bench import suites
from bench.harness import BenchError, machine


def main(names: list[str]) -> int:
    known = [module.name for module in pkgutil.iter_modules(suites.__path__)]
    for name in names:
        if name not in known:
            print(f"bench: there is no suite {name!r}; choose from {', '.join(known)}", file=sys.stderr)
            return 2
    status = 0
    print(machine())
    for name in names or known:
        print(f"\n## {name.capitalize().replace('_', ' ')}", flush=True)
        try:
            importlib.import_module(f"bench.suites.{name}").run()
        except BenchError as error:
            print(f"bench: {name}: {error}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
