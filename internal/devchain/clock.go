package devchain

import (
	"encoding/binary"
	"fmt"
	"strconv"
	"strings"
	"time"
)

const maxJump = 100 * 365 * 24 * time.Hour

var offsetKey = []byte("usnode-time-offset-v1")

// IncreaseTime moves chain time forward by d, for good, and mines a block
// that shows it unless mining is paused.
func (c *Chain) IncreaseTime(d time.Duration) error {
	_, err := c.increaseTime(d)
	return err
}

func (c *Chain) increaseTime(d time.Duration) (offset uint64, err error) {
	if d < 0 || d > maxJump {
		return 0, fmt.Errorf("a time jump must be between 0 and 100 years, not %v", d)
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.closed {
		return 0, errClosed
	}
	// Fast mining may have taken the head past the clock; jump from the later of the two.
	now := uint64(time.Now().Unix())
	offset = max(now+c.offset, c.eth.BlockChain().CurrentBlock().Time) - now + uint64(d/time.Second)
	db := c.eth.ChainDb()
	if err := db.Put(offsetKey, binary.BigEndian.AppendUint64(nil, offset)); err != nil {
		return 0, err
	}
	c.offset = offset
	if c.paused {
		return offset, db.SyncKeyValue()
	}
	return offset, c.mine()
}

func (c *Chain) loadOffset() (uint64, error) {
	db := c.eth.ChainDb()
	if saved, err := db.Has(offsetKey); err != nil || !saved {
		return 0, err
	}
	data, err := db.Get(offsetKey)
	if err != nil {
		return 0, err
	}
	var offset uint64
	_, err = binary.Decode(data, binary.BigEndian, &offset)
	return offset, err
}

// evmAPI serves the time controls that Ganache, Hardhat and Anvil share.
type evmAPI struct{ chain *Chain }

// IncreaseTime serves evm_increaseTime, and returns the total offset in seconds.
func (api evmAPI) IncreaseTime(by seconds) (uint64, error) {
	return api.chain.increaseTime(time.Duration(by) * time.Second)
}

// Mine serves evm_mine.
func (api evmAPI) Mine() (string, error) { return "0x0", api.chain.Mine() }

// seconds is a JSON number, or a string in hex or decimal.
type seconds uint32

func (s *seconds) UnmarshalJSON(data []byte) error {
	text, base := strings.Trim(string(data), `"`), 10
	if digits, ok := strings.CutPrefix(text, "0x"); ok {
		text, base = digits, 16
	}
	n, err := strconv.ParseUint(text, base, 32)
	if err != nil {
		return fmt.Errorf("want a whole number of seconds below 2^32, not %.40s", data)
	}
	*s = seconds(n)
	return nil
}
