package main

import (
	"bufio"
	"fmt"
	"log"
	"os"
	"sort"
	"strconv"
	"strings"
)

type player struct {
	name, country string
	score, line   int
}

func main() {
	file, err := os.Open(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	scanner := bufio.NewScanner(file)
	scanner.Buffer(make([]byte, 1<<16), 1<<20)
	var players []player
	for scanner.Scan() {
		name, rest, _ := strings.Cut(scanner.Text(), ",")
		country, text, _ := strings.Cut(rest, ",")
		score, err := strconv.Atoi(text)
		if err != nil {
			log.Fatal(err)
		}
		players = append(players, player{name, country, score, len(players)})
	}
	// Breaking ties by line is much faster than sort.SliceStable.
	sort.Slice(players, func(i, j int) bool {
		a, b := &players[i], &players[j]
		if a.score != b.score {
			return a.score > b.score
		}
		if a.name != b.name {
			return a.name < b.name
		}
		return a.line < b.line
	})
	for rank := 0; rank < len(players); rank += 1000 {
		fmt.Println(rank+1, players[rank].name, players[rank].country, players[rank].score)
	}
}
