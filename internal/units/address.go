package units

import (
	"errors"
	"fmt"
	"strings"

	"github.com/ethereum/go-ethereum/common"
)

// ParseAddress reads an Ethereum address. One in mixed case must have the right EIP-55 checksum.
func ParseAddress(s string) (common.Address, error) {
	// What is pasted in place of an address may be a private key, which must not reach a log.
	if s = strings.TrimSpace(s); len(s) >= 64 {
		return common.Address{}, fmt.Errorf("%.6q... is too long for an address: write 0x and 40 hex digits", s)
	}
	return parse(s, func(s string) (common.Address, error) {
		if !common.IsHexAddress(s) {
			return common.Address{}, errors.New("is not an address: write 0x and 40 hex digits")
		}
		address := common.HexToAddress(s)
		digits := s[len(s)-2*common.AddressLength:]
		mixed := digits != strings.ToLower(digits) && digits != strings.ToUpper(digits)
		if mixed && digits != address.Hex()[2:] {
			return common.Address{}, errors.New("has a bad checksum, so a character is probably mistyped: copy the address again from its source")
		}
		return address, nil
	})
}
