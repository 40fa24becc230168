package main

import (
	"fmt"
	"os"
	"sort"
	"strconv"
)

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	values := make([]int, 20000)
	for n := range values {
		values[n] = n * n % 10007
	}
	scaled := make([]int, len(values))
	checksum := 0
	for pass := 1; pass <= size; pass++ {
		factor, ceiling, mask := pass%1000+2, 2000+pass%500, pass%256
		for n, value := range values {
			scaled[n] = (value*factor + pass) % 65521
		}
		var kept []int
		for _, value := range scaled {
			if value < ceiling {
				kept = append(kept, value)
			}
		}
		sort.Slice(kept, func(i, j int) bool { return kept[i]^mask < kept[j]^mask })
		for _, value := range kept {
			checksum = (checksum*31 + value) % 1000003
		}
	}
	fmt.Println(checksum)
}
