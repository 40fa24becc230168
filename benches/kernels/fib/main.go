package main

import (
	"fmt"
	"os"
	"strconv"
)

func fib(n int) int {
	if n < 2 {
		return n
	}
	return fib(n-1) + fib(n-2)
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	fmt.Println(fib(size))
}
