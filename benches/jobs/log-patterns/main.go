package main

import (
	"bufio"
	"fmt"
	"log"
	"os"
	"regexp"
	"sort"
	"strconv"
)

var (
	request = regexp.MustCompile(`\[(\w+)\] (GET|POST|DELETE) (\S+) answered (\d+) in (\d+)ms`)
	login   = regexp.MustCompile(`login failed for (\w+) from (\d+\.\d+\.\d+\.\d+)`)
)

func main() {
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	scanner := bufio.NewScanner(file)
	scanner.Buffer(make([]byte, 1<<16), 1<<20)
	waited, failures := map[string]int{}, map[string]int{}
	errors := 0
	for scanner.Scan() {
		line := scanner.Text()
		if groups := request.FindStringSubmatch(line); groups != nil {
			millis, _ := strconv.Atoi(groups[5])
			waited[groups[1]] += millis
			if status, _ := strconv.Atoi(groups[4]); status >= 400 {
				errors++
			}
		} else if groups := login.FindStringSubmatch(line); groups != nil {
			failures[groups[2]]++
		}
	}
	fmt.Printf("%d errors, failed logins from %d addresses\n", errors, len(failures))
	names := make([]string, 0, len(waited))
	for name := range waited {
		names = append(names, name)
	}
	sort.Strings(names)
	for _, name := range names {
		fmt.Println(name, waited[name], "ms")
	}
}
