package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"sort"
)

type item struct {
	Quantity int     `json:"quantity"`
	Price    float64 `json:"price"`
}

type order struct {
	Paid     bool `json:"paid"`
	Customer struct {
		Country string `json:"country"`
	} `json:"customer"`
	Items []item `json:"items"`
}

func main() {
	data, err := os.ReadFile(os.Args[1])
	if err != nil {
		log.Fatal(err)
	}
	var shop struct {
		Orders []order `json:"orders"`
	}
	if err := json.Unmarshal(data, &shop); err != nil {
		log.Fatal(err)
	}
	units := 0
	revenue := map[string]float64{}
	for _, order := range shop.Orders {
		if !order.Paid {
			continue
		}
		total := 0.0
		for _, item := range order.Items {
			units += item.Quantity
			total += float64(item.Quantity) * item.Price
		}
		revenue[order.Customer.Country] += total
	}
	fmt.Printf("%d orders, %d units paid for\n", len(shop.Orders), units)
	names := make([]string, 0, len(revenue))
	for name := range revenue {
		names = append(names, name)
	}
	sort.Strings(names)
	for _, name := range names {
		fmt.Printf("%s %.2f\n", name, revenue[name])
	}
}
