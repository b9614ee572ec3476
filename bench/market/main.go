// Command market prints a seeded synthetic market as one canonical CSV.
package main

import (
	"bytes"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"

	"golang.org/x/sync/errgroup"
)

func main() {
	var m market
	flag.IntVar(&m.names, "names", 5000, "how many underlyings; each has about 300 quotes on average")
	flag.Uint64Var(&m.seed, "seed", 1, "the random seed")
	flag.BoolVar(&m.european, "european", false, "no American chains and no broken ones")
	flag.Parse()
	if m.names < 1 || flag.NArg() > 0 {
		fmt.Fprintln(os.Stderr, "usage: market [-names N] [-seed N] [-european] > FILE, with at least one name")
		os.Exit(2)
	}
	if err := m.write(os.Stdout); err != nil {
		fmt.Fprintln(os.Stderr, "market:", err)
		os.Exit(1)
	}
}

// write makes the chains on every core, and writes them in order under one header.
func (m market) write(out io.Writer) error {
	chains := make([]bytes.Buffer, m.names)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for i := range chains {
		group.Go(func() error { return m.writeChain(&chains[i], i) })
	}
	if err := group.Wait(); err != nil {
		return err
	}
	for i := range chains {
		rows := chains[i].Bytes()
		if i > 0 {
			_, rows, _ = bytes.Cut(rows, []byte("\n"))
		}
		if _, err := out.Write(rows); err != nil {
			return err
		}
	}
	return nil
}
