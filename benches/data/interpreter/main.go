package main

import (
	"fmt"
	"os"
	"strconv"
)

type Machine struct {
	variables []int
	steps     int
}

type Operator int

const (
	Add Operator = iota
	Multiply
	Remainder
	Less
	Equal
)

type Expression interface{ evaluate(m *Machine) int }
type Statement interface{ execute(m *Machine) }

type Number struct{ value int }
type Variable struct{ slot int }
type Binary struct {
	operator    Operator
	left, right Expression
}
type Both struct{ left, right Expression }

type Assign struct {
	slot  int
	value Expression
}
type If struct {
	condition Expression
	body      Statement
}
type While struct {
	condition Expression
	body      Statement
}
type Block struct{ statements []Statement }

func truth(holds bool) int {
	if holds {
		return 1
	}
	return 0
}

func (e *Number) evaluate(m *Machine) int   { return e.value }
func (e *Variable) evaluate(m *Machine) int { return m.variables[e.slot] }

func (e *Binary) evaluate(m *Machine) int {
	left, right := e.left.evaluate(m), e.right.evaluate(m)
	switch e.operator {
	case Add:
		return left + right
	case Multiply:
		return left * right
	case Remainder:
		return left % right
	case Less:
		return truth(left < right)
	default:
		return truth(left == right)
	}
}

func (e *Both) evaluate(m *Machine) int {
	if e.left.evaluate(m) == 0 {
		return 0
	}
	return e.right.evaluate(m)
}

func (s *Assign) execute(m *Machine) {
	m.steps++
	m.variables[s.slot] = s.value.evaluate(m)
}

func (s *If) execute(m *Machine) {
	m.steps++
	if s.condition.evaluate(m) != 0 {
		s.body.execute(m)
	}
}

func (s *While) execute(m *Machine) {
	m.steps++
	for s.condition.evaluate(m) != 0 {
		s.body.execute(m)
	}
}

func (s *Block) execute(m *Machine) {
	m.steps++
	for _, each := range s.statements {
		each.execute(m)
	}
}

func increment(slot int) Statement {
	return &Assign{slot, &Binary{Add, &Variable{slot}, &Number{1}}}
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	const count, candidate, divisor, isPrime = 0, 1, 2, 3
	square := &Binary{Multiply, &Variable{divisor}, &Variable{divisor}}
	divides := &Binary{Equal, &Binary{Remainder, &Variable{candidate}, &Variable{divisor}}, &Number{0}}
	trial := &While{
		&Both{&Variable{isPrime}, &Binary{Less, square, &Binary{Add, &Variable{candidate}, &Number{1}}}},
		&Block{[]Statement{&If{divides, &Assign{isPrime, &Number{0}}}, increment(divisor)}},
	}
	body := &Block{[]Statement{
		&Assign{divisor, &Number{2}},
		&Assign{isPrime, &Number{1}},
		trial,
		&If{&Variable{isPrime}, increment(count)},
		increment(candidate),
	}}
	machine := &Machine{variables: []int{0, 2, 0, 0}}
	(&While{&Binary{Less, &Variable{candidate}, &Number{size}}, body}).execute(machine)
	fmt.Println(machine.variables[count], machine.steps)
}
