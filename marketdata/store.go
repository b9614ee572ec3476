package marketdata

import "slices"

// blockSize is how many quotes are allocated at a time in a large file.
const blockSize = 1 << 16

// store holds quotes in the order read, and then sorts them into chains in
// place. A slice for each chain would take twice the memory as it grew.
type store struct {
	blocks [][]Quote
	owners []int32 // each quote's chain
}

// add returns room for a chain's next quote, with about ahead more to come.
func (s *store) add(chain int32, ahead func() int) *Quote {
	switch n := len(s.owners); {
	case n == 0:
		room := min(ahead()*9/8+8, blockSize)
		s.blocks, s.owners = [][]Quote{make([]Quote, 0, room)}, make([]int32, 0, room)
	case n%blockSize == 0:
		s.blocks = append(s.blocks, make([]Quote, 0, blockSize))
	}
	last := &s.blocks[len(s.blocks)-1]
	*last = slices.Grow(*last, 1)[:len(*last)+1]
	s.owners = append(s.owners, chain)
	return &(*last)[len(*last)-1]
}

func (s *store) at(i int32) *Quote { return &s.blocks[i/blockSize][i%blockSize] }

// split returns each chain's quotes, in the order read. It empties the store.
func (s *store) split(chains int) [][]Quote {
	ends := make([]int32, chains+1)
	for _, chain := range s.owners {
		ends[chain+1]++
	}
	for i := range chains {
		ends[i+1] += ends[i]
	}
	places := s.owners
	for i, chain := range places {
		places[i] = ends[chain]
		ends[chain]++
	}
	for i := range int32(len(places)) {
		for to := places[i]; to != i; to = places[i] {
			*s.at(i), *s.at(to) = *s.at(to), *s.at(i)
			places[i], places[to] = places[to], to
		}
	}
	quotes, start := make([][]Quote, chains), int32(0)
	for chain := range quotes {
		quotes[chain], start = s.cut(int(start), int(ends[chain])), ends[chain]
	}
	*s = store{}
	return quotes
}

// cut copies only a range that spans blocks, and lets go of those that it passes.
func (s *store) cut(start, end int) []Quote {
	if start == end {
		return nil
	}
	first, last := start/blockSize, (end-1)/blockSize
	if first == last {
		return slices.Clip(s.blocks[first][start%blockSize : end-first*blockSize])
	}
	quotes := make([]Quote, 0, end-start)
	for b := first; b < last; b++ {
		quotes = append(quotes, s.blocks[b][max(start-b*blockSize, 0):]...)
		s.blocks[b] = nil
	}
	return append(quotes, s.blocks[last][:end-last*blockSize]...)
}
