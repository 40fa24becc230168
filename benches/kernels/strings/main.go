package main

import (
	"fmt"
	"os"
	"strconv"
)

func main() {
	size, _ := strconv.Atoi(os.Args[1])
	names := []string{"alpha", "beta", "gamma", "delta", "epsilon"}
	checksum := 0
	var page []byte
	for number := 0; number < size; number++ {
		page = page[:0]
		for i := 0; i < 1000; i++ {
			name := names[(number+i)%5]
			page = append(page, '<')
			page = append(page, name...)
			page = append(page, '>')
			page = strconv.AppendInt(page, int64(number*i), 10)
			page = append(page, "</"...)
			page = append(page, name...)
			page = append(page, '>')
			if i%4 == 3 {
				page = append(page, '\n')
			} else {
				page = append(page, ", "...)
			}
		}
		checksum = (checksum*31 + len(page) + int(page[number%len(page)])) % 1000000007
	}
	os.Stdout.Write(page)
	fmt.Println(checksum)
}
