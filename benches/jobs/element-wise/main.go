package main

import (
	"fmt"
	"os"
	"strconv"
)

const length = 10000

func blend(target, source []float64, weight float64) {
	for i := range target {
		target[i] = target[i]*(1-weight) + source[i]*weight
	}
}

func add(target, source []int) {
	for i := range target {
		target[i] += source[i]
	}
}

func sum[T int | float64](numbers []T) (total T) {
	for _, number := range numbers {
		total += number
	}
	return total
}

func main() {
	rounds, _ := strconv.Atoi(os.Args[1])
	signal, smooth := make([]float64, length), make([]float64, length)
	deliveries, stock := make([]int, length), make([]int, length)
	for i := range signal {
		signal[i] = float64(i%101) / 4
		deliveries[i] = i * 7 % 13
	}
	checksum := 0
	for round := 0; round < rounds; round++ {
		blend(smooth, signal, 1/float64(round+2))
		add(stock, deliveries)
		checksum += sum(stock) % 1000
	}
	fmt.Printf("%d %.3f\n", checksum, sum(smooth))
}
