package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
)

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	methods := []string{"GET", "POST", "PUT", "DELETE"}
	folders := []string{"/api/", "/static/", "/users/"}
	records := make([]string, 5000)
	seed := 1
	for i := range records {
		seed = seed * 48271 % 2147483647
		records[i] = fmt.Sprintf("%s,%s%d,%d,%d", methods[seed%4], folders[seed%3], seed%1000, 200+seed%301, seed%99991)
	}
	text := strings.Join(records, "\n")

	matched, total := 0, 0
	for query := 0; query < size; query++ {
		for _, line := range strings.Split(text, "\n") {
			fields := strings.Split(line, ",")
			code, _ := strconv.Atoi(fields[2])
			bytes, _ := strconv.Atoi(fields[3])
			if fields[0] == methods[query%4] && strings.HasPrefix(fields[1], folders[query%3]) {
				matched++
			}
			if code < 200+query%300 {
				total += bytes
			}
		}
	}
	fmt.Println(matched, total)
}
