package main

import (
	"bufio"
	"fmt"
	"os"
	"strconv"
)

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	out := bufio.NewWriterSize(os.Stdout, 65536)
	defer out.Flush()
	states := []string{"ok", "late", "failed"}
	total := 0
	for job := 1; job <= size; job++ {
		cost := job * 37 % 1009
		total += cost
		fmt.Fprintf(out, "job %d: %s, cost %d\n", job, states[job%3], cost)
		if job%10 == 0 {
			fmt.Fprintf(out, "%f\n", float64(total)/8)
		}
	}
}
