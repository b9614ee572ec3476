// Package hugepages puts the first 32 MiB of the heap on 2 MiB pages, on Linux,
// when imported. A short run otherwise spends longer on page faults than on
// arithmetic, above all in a virtual machine.
//
// It imports next to nothing, so it is initialised before the libraries that
// allocate at start-up.
package hugepages
