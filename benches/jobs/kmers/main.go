package main

import (
	"bufio"
	"bytes"
	"fmt"
	"log"
	"os"
	"sort"
	"strings"
)

const k = 8

func printTop(counts map[string]int) {
	type entry struct {
		key   string
		count int
	}
	entries := make([]entry, 0, len(counts))
	for key, count := range counts {
		entries = append(entries, entry{key, count})
	}
	sort.Slice(entries, func(i, j int) bool {
		a, b := entries[i], entries[j]
		return a.count > b.count || a.count == b.count && a.key < b.key
	})
	for i := 0; i < 10 && i < len(entries); i++ {
		fmt.Println(entries[i].count, entries[i].key)
	}
}

func main() {
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	scanner := bufio.NewScanner(file)
	scanner.Buffer(make([]byte, 1<<16), 1<<20)
	var bases strings.Builder
	for scanner.Scan() {
		if !bytes.HasPrefix(scanner.Bytes(), []byte(">")) {
			bases.Write(scanner.Bytes())
		}
	}
	genome := bases.String()
	counts := map[string]int{}
	for i := 0; i+k <= len(genome); i++ {
		counts[genome[i:i+k]]++
	}
	fmt.Println(len(counts), "different")
	printTop(counts)
}
