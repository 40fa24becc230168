package main

import (
	"bufio"
	"log"
	"os"
	"sort"
	"strings"
)

func main() {
	data, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	lines := strings.Split(strings.TrimSuffix(string(data), "\n"), "\n")
	sort.Strings(lines)
	output := bufio.NewWriterSize(os.Stdout, 1<<16)
	defer output.Flush()
	for _, line := range lines {
		output.WriteString(line)
		output.WriteByte('\n')
	}
}
