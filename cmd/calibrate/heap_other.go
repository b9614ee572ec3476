//go:build !linux

package main

// prepareHeap tunes memory for one short fit, on Linux only.
func prepareHeap() (done func()) { return func() {} }
