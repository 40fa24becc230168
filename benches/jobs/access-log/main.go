package main

import (
	"bufio"
	"bytes"
	"fmt"
	"log"
	"os"
	"sort"
	"strconv"
)

// add copies the key only if it is new.
func add(totals map[string]*int, key []byte, amount int) {
	total := totals[string(key)]
	if total == nil {
		total = new(int)
		totals[string(key)] = total
	}
	*total += amount
}

func printTop(counts map[string]*int) {
	type entry struct {
		key   string
		count int
	}
	entries := make([]entry, 0, len(counts))
	for key, count := range counts {
		entries = append(entries, entry{key, *count})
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
	requests, sent := map[string]*int{}, map[string]*int{}
	errors := 0
	for scanner.Scan() {
		var fields [10][]byte
		rest := scanner.Bytes()
		for i := range fields {
			fields[i], rest, _ = bytes.Cut(rest, []byte(" "))
		}
		size, _ := strconv.Atoi(string(fields[9]))
		add(requests, fields[0], 1)
		add(sent, fields[6], size)
		if status, _ := strconv.Atoi(string(fields[8])); status >= 400 {
			errors++
		}
	}
	fmt.Printf("%d clients, %d paths, %d errors\n", len(requests), len(sent), errors)
	printTop(requests)
	printTop(sent)
}
