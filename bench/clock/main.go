// Clock prints the processor's speed in GHz, which a virtual machine does not
// report. It times a chain of integer operations that take one cycle each and
// must wait for one another.
package main

import (
	"fmt"
	"time"
)

const (
	rounds        = 1 << 20
	cyclesInRound = 8
	trials        = 50
)

//go:noinline
func chain(x, y uint64) uint64 {
	for range rounds {
		x += y
		y ^= x
		x += y
		y ^= x
		x += y
		y ^= x
		x += y
		y ^= x
	}
	return y
}

func main() {
	best, seed := time.Hour, uint64(1)
	for range trials {
		began := time.Now()
		seed = chain(seed, 3)
		best = min(best, time.Since(began))
	}
	fmt.Println(rounds * cyclesInRound / float64(best.Nanoseconds()))
}
