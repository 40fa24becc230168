package main

import (
	"fmt"
	"os"
	"strconv"
)

func min(a, b int) int {
	if a < b {
		return a
	}
	return b
}

func strand(length, seed int) string {
	text := make([]byte, length)
	for i := range text {
		seed = seed * 48271 % 2147483647
		text[i] = "ACGT"[seed%4]
	}
	return string(text)
}

func distance(a, b string) int {
	previous, current := make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range previous {
		previous[j] = j
	}
	for i := 1; i <= len(a); i++ {
		current[0] = i
		for j := 1; j <= len(b); j++ {
			cost := 1
			if a[i-1] == b[j-1] {
				cost = 0
			}
			current[j] = min(min(previous[j]+1, current[j-1]+1), previous[j-1]+cost)
		}
		previous, current = current, previous
	}
	return previous[len(b)]
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	fmt.Println(distance(strand(size, 1), strand(size, 7)))
}
