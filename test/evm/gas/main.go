// Gas prints what the market's transactions cost under Osaka, as a Markdown table.
package main

import (
	"fmt"
	"log"
	"strconv"

	"github.com/usnode/usnode/test/evm/internal/rig"
)

func main() {
	fmt.Println("| transaction | gas | at most |\n|---|--:|--:|")
	for _, cost := range rig.MeasureGas(log.Default()) {
		fmt.Printf("| %s | %s | %s |\n", cost.Name, grouped(cost.Gas), grouped(cost.Target))
	}
}

// grouped writes n with commas, and zero as nothing.
func grouped(n uint64) string {
	switch {
	case n == 0:
		return ""
	case n < 1000:
		return strconv.FormatUint(n, 10)
	}
	return fmt.Sprintf("%s,%03d", grouped(n/1000), n%1000)
}
