package main

import (
	"bytes"
	"fmt"
	"log"
	"os"
)

func countBetween(data []byte, low, high byte) int {
	count := 0
	for _, b := range data {
		if b >= low && b <= high {
			count++
		}
	}
	return count
}

func main() {
	data, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	checksum := 0
	for _, b := range data {
		checksum += int(b)
	}
	fmt.Println(bytes.Count(data, []byte("\n")), "lines, checksum", checksum)
	fmt.Println(countBetween(data, '0', '9'), "digits")
	fmt.Println(countBetween(data, 'A', 'Z'), "capitals")
	fmt.Println(countBetween(data, 'a', 'z'), "small letters")
}
