package main

import (
	"fmt"
	"os"
	"strconv"
)

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	customers := make([]string, 3000)
	for n := range customers {
		customers[n] = "customer-" + strconv.Itoa(n*7919)
	}
	sold, spent := map[int]int{}, map[string]int{}
	seed := 1
	for i := 0; i < size; i++ {
		seed = seed * 48271 % 2147483647
		sold[seed%5003*1009]++
		spent[customers[seed%3000]] += i % 100
	}

	checksum := 0
	for code, count := range sold {
		checksum += code % 1000 * count
	}
	for name, amount := range spent {
		checksum += len(name) * amount
	}
	fmt.Println(len(sold), len(spent), checksum)
}
