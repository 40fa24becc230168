package main

import (
	"fmt"
	"os"
	"strconv"
)

const unreached = 1 << 60

// A step is a road to a node, or a node in the queue.
type step struct{ node, distance int }

// A queue is a binary heap. With container/heap, each entry would be boxed.
type queue []step

func (q *queue) push(entry step) {
	*q = append(*q, entry)
	steps := *q
	i := len(steps) - 1
	for ; i > 0 && steps[(i-1)/2].distance > entry.distance; i = (i - 1) / 2 {
		steps[i] = steps[(i-1)/2]
	}
	steps[i] = entry
}

func (q *queue) popNearest() step {
	steps, count := *q, len(*q)-1
	nearest, last := steps[0], steps[count]
	i := 0
	for child := 1; child < count; i, child = child, 2*child+1 {
		if child+1 < count && steps[child+1].distance < steps[child].distance {
			child++
		}
		if last.distance <= steps[child].distance {
			break
		}
		steps[i] = steps[child]
	}
	steps[i] = last
	*q = steps[:count]
	return nearest
}

var seed = 42

func roll(sides int) int {
	seed = seed * 48271 % 2147483647
	return seed % sides
}

func distancesFrom(roads [][]step, start int) []int {
	distances := make([]int, len(roads))
	for node := range distances {
		distances[node] = unreached
	}
	distances[start] = 0
	for waiting := (queue{{start, 0}}); len(waiting) > 0; {
		here := waiting.popNearest()
		if here.distance > distances[here.node] {
			continue
		}
		for _, next := range roads[here.node] {
			next.distance += here.distance
			if next.distance < distances[next.node] {
				distances[next.node] = next.distance
				waiting.push(next)
			}
		}
	}
	return distances
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	roads := make([][]step, size)
	for node := range roads {
		for i := 0; i < 6; i++ {
			roads[node] = append(roads[node], step{roll(size), 1 + roll(1000)})
		}
	}
	for start := 0; start < 10; start++ {
		reached, total := 0, 0
		for _, distance := range distancesFrom(roads, start) {
			if distance < unreached {
				reached++
				total += distance
			}
		}
		fmt.Printf("%d reaches %d, in all %d\n", start, reached, total)
	}
}
