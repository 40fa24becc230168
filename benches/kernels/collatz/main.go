package main

import (
	"fmt"
	"os"
	"strconv"
)

func chainLength(n int) int {
	steps := 0
	for ; n != 1; steps++ {
		if n%2 == 0 {
			n /= 2
		} else {
			n = 3*n + 1
		}
	}
	return steps
}

func digitSum(n int) int {
	sum := 0
	for ; n > 0; n /= 10 {
		sum += n % 10
	}
	return sum
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	longest, digits := 0, 0
	for start := 1; start <= size; start++ {
		if length := chainLength(start); length > longest {
			longest = length
		}
		for factor := 1; factor <= 10; factor++ {
			digits += digitSum(start * factor)
		}
	}
	fmt.Println(longest, digits)
}
