package main

import (
	"bufio"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"sort"
)

type event struct {
	Service string `json:"service"`
	Request struct {
		Method string `json:"method"`
	} `json:"request"`
	Status int     `json:"status"`
	Millis float64 `json:"millis"`
	Bytes  int     `json:"bytes"`
	Cached bool    `json:"cached"`
}

func main() {
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	scanner := bufio.NewScanner(file)
	scanner.Buffer(make([]byte, 1<<16), 1<<20)
	sent := map[string]int{}
	count, waited := 0, 0.0
	for scanner.Scan() {
		var e event
		if err := json.Unmarshal(scanner.Bytes(), &e); err != nil {
			log.Fatal(err)
		}
		if e.Cached || e.Status != 200 || e.Request.Method != "GET" {
			continue
		}
		count++
		waited += e.Millis
		sent[e.Service] += e.Bytes
	}
	fmt.Printf("%d requests, %.3f ms each\n", count, waited/float64(count))
	names := make([]string, 0, len(sent))
	for name := range sent {
		names = append(names, name)
	}
	sort.Strings(names)
	for _, name := range names {
		fmt.Println(name, sent[name])
	}
}
