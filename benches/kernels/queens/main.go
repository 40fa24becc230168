package main

import (
	"fmt"
	"os"
	"strconv"
)

func place(row, n int, columns, rising, falling []bool) int {
	if row == n {
		return 1
	}
	found := 0
	for column := 0; column < n; column++ {
		up, down := row+column, row-column+n
		if columns[column] || rising[up] || falling[down] {
			continue
		}
		columns[column], rising[up], falling[down] = true, true, true
		found += place(row+1, n, columns, rising, falling)
		columns[column], rising[up], falling[down] = false, false, false
	}
	return found
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	fmt.Println(place(0, size, make([]bool, size), make([]bool, 2*size), make([]bool, 2*size)))
}
