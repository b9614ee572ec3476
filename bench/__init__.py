"""Benchmarks of localvol against its peers. Run them with `make bench`."""
