// Package market holds the rules of the storage market as pure functions: terms,
// prices, revisions, draws, and the EIP-712 messages that the contracts check.
// Start with Contract and Revision.
//
// Money is in wei, times are Unix seconds of the chain, and sizes are in
// sectors. A storage price is wei per TB-month (10^12 bytes for 30 days), and a
// bandwidth price is wei per TB. No function changes a *big.Int that it is given.
package market
