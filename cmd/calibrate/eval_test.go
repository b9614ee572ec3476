package main

import (
	"bytes"
	"fmt"
	"io"
	"math/rand/v2"
	"testing"

	"github.com/localvol/localvol/optimize"
	"github.com/localvol/localvol/results"
	"github.com/localvol/localvol/surface"
)

func BenchmarkEvalMillionLocalVols(b *testing.B) {
	var shape surface.Spline
	for i := range 40 {
		slice := surface.Slice{Expiry: float64(i+1) / 20}
		for j := range 20 {
			slice.Knots, slice.LogVols = append(slice.Knots, float64(j-10)/20), append(slice.LogVols, -1-float64(j)/20)
		}
		shape.Slices = append(shape.Slices, slice)
	}
	dir := b.TempDir()
	s := &surface.Surface{Market: surface.Market{Spot: 100, Rate: surface.FlatCurve(0.03)}, Shape: shape}
	if err := results.Write(dir, &optimize.Result{Surface: s}); err != nil {
		b.Fatal(err)
	}
	points, random := []byte("expiry_years,strike\n"), rand.New(rand.NewPCG(1, 2))
	for range 1_000_000 {
		points = fmt.Appendf(points, "%v,%v\n", 0.01+2*random.Float64(), 50+100*random.Float64())
	}
	for b.Loop() {
		root := newRootCommand()
		root.SetArgs([]string{"eval", dir, "--points", "-", "--columns", "local_vol"})
		root.SetIn(bytes.NewReader(points))
		root.SetOut(io.Discard)
		if execute(b.Context(), root) != statusDone {
			b.Fatal("eval failed")
		}
	}
}
