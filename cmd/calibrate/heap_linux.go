package main

import (
	"runtime"

	"golang.org/x/sys/unix"
)

// prepareHeap tunes memory for one short fit, until the function that it
// returns is called. Such a fit otherwise spends longer on page faults and
// collections than on arithmetic, above all in a virtual machine.
//
// Neither block is touched here, so neither takes real memory.
func prepareHeap() (done func()) {
	// The collector counts this block as live, and so waits for as much garbage.
	// Unlike a higher GOGC, that does not multiply the memory of a large file.
	ballast := make([]byte, 16<<20)
	// Once collected, this block is where allocations go, in 2 MiB pages.
	if unix.Madvise(make([]byte, 32<<20), unix.MADV_HUGEPAGE) == nil {
		runtime.GC()
	}
	return func() { runtime.KeepAlive(ballast) }
}
