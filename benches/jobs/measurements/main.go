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

type station struct {
	low, high, sum float64
	count          int
}

func main() {
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	scanner := bufio.NewScanner(file)
	scanner.Buffer(make([]byte, 1<<16), 1<<20)
	stations := map[string]*station{}
	for scanner.Scan() {
		name, text, _ := bytes.Cut(scanner.Bytes(), []byte(";"))
		value, err := strconv.ParseFloat(string(text), 64)
		if err != nil {
			log.Fatal(err)
		}
		s := stations[string(name)]
		if s == nil {
			s = &station{low: value, high: value}
			stations[string(name)] = s
		}
		if value < s.low {
			s.low = value
		}
		if value > s.high {
			s.high = value
		}
		s.sum += value
		s.count++
	}
	names := make([]string, 0, len(stations))
	for name := range stations {
		names = append(names, name)
	}
	sort.Strings(names)
	for _, name := range names {
		s := stations[name]
		fmt.Printf("%s %.1f %.3f %.1f\n", name, s.low, s.sum/float64(s.count), s.high)
	}
}
