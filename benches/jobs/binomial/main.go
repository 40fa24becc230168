package main

import (
	"fmt"
	"os"
	"strconv"
)

func choose(n, k int) int {
	if k == 0 || k == n {
		return 1
	}
	return choose(n-1, k-1) + choose(n-1, k)
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	for k := 0; k <= size; k++ {
		fmt.Println(choose(size, k))
	}
}
