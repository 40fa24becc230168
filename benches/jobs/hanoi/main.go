package main

import (
	"fmt"
	"os"
	"strconv"
)

var landed [3]int

func move(discs, source, target, spare int) {
	if discs == 0 {
		return
	}
	move(discs-1, source, spare, target)
	landed[target]++
	move(discs-1, spare, target, source)
}

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	move(size, 0, 2, 1)
	fmt.Println(landed[0], landed[1], landed[2])
}
