package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"
	"strings"
)

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	total := 0
	for i := 0; i < size; i++ {
		var output, errors strings.Builder
		command := exec.Command("basename", fmt.Sprintf("reports/%d.txt", i), ".txt")
		command.Stdout, command.Stderr = &output, &errors
		command.Run()
		number, _ := strconv.Atoi(strings.TrimSpace(output.String()))
		total += number + errors.Len() + command.ProcessState.ExitCode()
	}
	fmt.Println(total)
}
