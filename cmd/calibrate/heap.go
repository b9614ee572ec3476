package main

import (
	"os"
	"runtime"
	"runtime/debug"

	_ "github.com/localvol/localvol/cmd/calibrate/internal/hugepages" // fewer page faults
)

// firstCollectionPercent puts the first collection at 28 MiB: the runtime's
// floor is 4 MiB for each 100.
const firstCollectionPercent = 700

// delayFirstCollection lets a short run end without collecting garbage at all.
// After one collection the usual pace returns, so that the memory of a large file
// is not multiplied. A GOGC of the user's own is left alone.
func delayFirstCollection() {
	if os.Getenv("GOGC") != "" {
		return
	}
	usual := debug.SetGCPercent(firstCollectionPercent)
	runtime.AddCleanup(new(*byte), func(percent int) { debug.SetGCPercent(percent) }, usual)
}
