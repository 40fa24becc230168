package main

import (
	"fmt"
	"os"
	"strconv"
)

func quicksort(items []int, low, high int) {
	if low >= high {
		return
	}
	pivot, i, j := items[(low+high)/2], low, high
	for i <= j {
		for items[i] < pivot {
			i++
		}
		for items[j] > pivot {
			j--
		}
		if i <= j {
			items[i], items[j] = items[j], items[i]
			i++
			j--
		}
	}
	quicksort(items, low, j)
	quicksort(items, i, high)
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	seed, checksum := 1, 0
	values := make([]int, size)
	for n := range values {
		seed = seed * 48271 % 2147483647
		values[n] = seed
	}
	quicksort(values, 0, size-1)
	for _, value := range values {
		checksum = (checksum*31 + value) % 1000000007
	}
	fmt.Println(checksum)
}
