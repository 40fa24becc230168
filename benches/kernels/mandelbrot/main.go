package main

import (
	"fmt"
	"os"
	"strconv"
)

func escapeTime(real, imaginary float64, limit int) int {
	x, y, steps := 0.0, 0.0, 0
	for steps < limit && x*x+y*y <= 4 {
		x, y = x*x-y*y+real, 2*x*y+imaginary
		steps++
	}
	return steps
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	side := float64(size)
	inside, work := 0, 0
	for row := 0; row < size; row++ {
		for column := 0; column < size; column++ {
			taken := escapeTime(3*float64(column)/side-2, 3*float64(row)/side-1.5, 200)
			if taken == 200 {
				inside++
			}
			work += taken
		}
	}
	fmt.Println(inside, work)
}
