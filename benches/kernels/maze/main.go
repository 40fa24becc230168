package main

import (
	"fmt"
	"os"
	"strconv"
)

const side = 300

type Visit struct{ row, column, steps int }

var moves = []struct{ down, across int }{{0, 1}, {1, 0}, {0, -1}, {-1, 0}}

func explore(walls *[side][side]bool, startRow, startColumn int) (int, int) {
	seen := *walls
	seen[startRow][startColumn] = true
	queue := append(make([]Visit, 0, side*side), Visit{startRow, startColumn, 0})
	farthest := 0
	for head := 0; head < len(queue); head++ {
		visit := queue[head]
		farthest = visit.steps
		for _, move := range moves {
			y, x := visit.row+move.down, visit.column+move.across
			if y < 0 || y >= side || x < 0 || x >= side || seen[y][x] {
				continue
			}
			seen[y][x] = true
			queue = append(queue, Visit{y, x, visit.steps + 1})
		}
	}
	return len(queue), farthest
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	seed := 1
	var grid [side][side]bool
	for i := range grid {
		for j := range grid[i] {
			seed = seed * 48271 % 2147483647
			grid[i][j] = seed%100 < 25
		}
	}
	totalReached, totalDepth := 0, 0
	for search := 0; search < size; search++ {
		reached, depth := explore(&grid, search*7%side, search*13%side)
		totalReached += reached
		totalDepth += depth
	}
	fmt.Println(totalReached, totalDepth)
}
