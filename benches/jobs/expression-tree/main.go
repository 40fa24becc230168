package main

import (
	"fmt"
	"os"
	"strconv"
)

const modulus = 1000003

const (
	number = iota
	variable
	add
	multiply
	negate
	ifEven
)

type node struct {
	kind, value int
	a, b, c     *node
}

var seed = 42

func roll(sides int) int {
	seed = seed * 48271 % 2147483647
	return seed % sides
}

func build(depth int) *node {
	if depth == 0 {
		if roll(2) == 0 {
			return &node{kind: number, value: roll(100)}
		}
		return &node{kind: variable, value: roll(3)}
	}
	switch kind := roll(8); {
	case kind < 3:
		return &node{kind: add, a: build(depth - 1), b: build(depth - 1)}
	case kind < 6:
		return &node{kind: multiply, a: build(depth - 1), b: build(depth - 1)}
	case kind < 7:
		return &node{kind: negate, a: build(depth - 1)}
	}
	return &node{kind: ifEven, a: build(depth - 1), b: build(depth - 1), c: build(depth - 1)}
}

func (n *node) evaluate(variables []int) int {
	switch n.kind {
	case number:
		return n.value
	case variable:
		return variables[n.value]
	case add:
		return (n.a.evaluate(variables) + n.b.evaluate(variables)) % modulus
	case multiply:
		return n.a.evaluate(variables) * n.b.evaluate(variables) % modulus
	case negate:
		return modulus - n.a.evaluate(variables)
	}
	if n.a.evaluate(variables)%2 == 0 {
		return n.b.evaluate(variables)
	}
	return n.c.evaluate(variables)
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	formula := build(10)
	total := 0
	for x := 0; x < size; x++ {
		total += formula.evaluate([]int{x, x % 7, size - x})
	}
	fmt.Println(total)
}
