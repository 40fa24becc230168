package main

import (
	"fmt"
	"os"
	"strconv"
)

type Tree interface{ count() int }
type Leaf struct{ value int }
type Branch struct{ left, right Tree }

func (leaf *Leaf) count() int     { return leaf.value }
func (branch *Branch) count() int { return 1 + branch.left.count() + branch.right.count() }

func grow(depth int) Tree {
	if depth == 0 {
		return &Leaf{1}
	}
	return &Branch{grow(depth - 1), grow(depth - 1)}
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
