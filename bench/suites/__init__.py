"""One module a suite. Each has a `run()` that measures and prints; adding the file adds the suite."""
