package main

import (
	"fmt"
	"os"
	"strconv"
)

type Node struct{ left, right *Node }

func (node *Node) count() int {
	if node == nil {
		return 0
	}
	return 1 + node.left.count() + node.right.count()
}

func grow(depth int) *Node {
	if depth == 0 {
		return &Node{}
	}
	return &Node{grow(depth - 1), grow(depth - 1)}
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	kept := grow(size)
	for depth := 4; depth <= size; depth += 4 {
		total := 0
		for round := 0; round < 1<<(size-depth+4); round++ {
			total += grow(depth).count()
		}
		fmt.Println(depth, total)
	}
	fmt.Println(kept.count())
}
