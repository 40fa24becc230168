package main

import (
	"fmt"
	"os"
	"strconv"
)

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	total := 0
	for pass := 0; pass < size; pass++ {
		limit := 1000000 + pass
		composite := make([]bool, limit)
		for n := 2; n < limit; n++ {
			if composite[n] {
				continue
			}
			total++
			for multiple := n * n; multiple < limit; multiple += n {
				composite[multiple] = true
			}
		}
	}
	fmt.Println(total)
}
