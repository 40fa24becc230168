package main

import (
	"fmt"
	"os"
	"strconv"
)

type node struct{ left, right *node }

func grow(depth int) *node {
	if depth == 0 {
		return &node{}
	}
	return &node{grow(depth - 1), grow(depth - 1)}
}

func (n *node) count() int {
	if n.left == nil {
		return 1
	}
	return 1 + n.left.count() + n.right.count()
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	kept := grow(size)
	for depth := 4; depth <= size; depth += 4 {
		trees, nodes := 1<<(size-depth+4), 0
		for i := 0; i < trees; i++ {
			nodes += grow(depth).count()
		}
		fmt.Printf("%d trees of depth %d: %d nodes\n", trees, depth, nodes)
	}
	fmt.Printf("kept: %d nodes\n", kept.count())
}
