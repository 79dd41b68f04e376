// Package bindings holds abigen's Go bindings of the market's contracts, and
// their bytecode. `make bindings` writes them.
package bindings
