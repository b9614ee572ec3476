package cev_test

import (
	"fmt"
	"log"

	"github.com/localvol/localvol/cev"
)

// With Beta = 0 the price moves by 20 a year whatever its level, so an
// at-the-money call is worth 20/√(2π).
func ExampleModel_Call() {
	model := cev.Model{Spot: 100, Vol: 0.2, Beta: 0}
	price, err := model.Call(100, 1)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.4f\n", price)
	// Output: 7.9788
}
