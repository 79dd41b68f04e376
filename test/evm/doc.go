// Package evm tests the contracts on go-ethereum: that Go and Solidity agree,
// and that gas stays within its targets. `go run ./test/evm/gas` prints the gas.
package evm
