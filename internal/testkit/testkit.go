// Package testkit finds the test data that is kept outside the repository.
package testkit

import (
	"os"
	"path/filepath"
	"testing"
)

// Market returns the path of a real market file, in $LOCALVOL_MARKET_DATA or
// else ../shared/market from the module's root. It skips the test without it.
func Market(t testing.TB, name string) string {
	t.Helper()
	return existing(t, filepath.Join(marketDir(t), name))
}

// Reference returns the path of reference/prices.csv, beside the folder of
// market files. It skips the test without it.
func Reference(t testing.TB) string {
	t.Helper()
	return existing(t, filepath.Join(marketDir(t), "..", "reference", "prices.csv"))
}

func marketDir(t testing.TB) string {
	t.Helper()
	if dir := os.Getenv("LOCALVOL_MARKET_DATA"); dir != "" {
		return dir
	}
	dir, err := os.Getwd()
	if err != nil {
		t.Fatal(err)
	}
	for ; dir != filepath.Dir(dir); dir = filepath.Dir(dir) {
		if _, err := os.Stat(filepath.Join(dir, "go.mod")); err == nil {
			break
		}
	}
	return filepath.Join(dir, "..", "shared", "market")
}

func existing(t testing.TB, path string) string {
	t.Helper()
	if _, err := os.Stat(path); err != nil {
		t.Skipf("%s is absent; set LOCALVOL_MARKET_DATA to the folder of market files", path)
	}
	return path
}
