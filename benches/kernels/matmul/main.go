package main

import (
	"fmt"
	"os"
	"strconv"
)

func matrix(n int, cell func(i, j int) float64) [][]float64 {
	rows := make([][]float64, n)
	for i := range rows {
		rows[i] = make([]float64, n)
		for j := range rows[i] {
			rows[i][j] = cell(i, j)
		}
	}
	return rows
}

func multiply(a, b [][]float64) [][]float64 {
	product := matrix(len(a), func(i, j int) float64 { return 0 })
	for i, row := range product {
		for k, factor := range a[i] {
			for j, value := range b[k] {
				row[j] += factor * value
			}
		}
	}
	return product
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	left := matrix(size, func(i, j int) float64 { return float64(i*j%17) / 7 })
	right := matrix(size, func(i, j int) float64 { return float64((i+2*j)%13) / 3 })
	total := 0.0
	for _, row := range multiply(left, right) {
		for _, value := range row {
			total += value
		}
	}
	fmt.Printf("%f\n", total/float64(size)/float64(size))
}
