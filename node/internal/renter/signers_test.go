package renter

import (
	"fmt"
	"testing"

	"github.com/ethereum/go-ethereum/common"
)

func TestContractsFormedTogetherHaveAKeyEach(t *testing.T) {
	w := newWorld(t, 3)
	r := w.renter(fmt.Sprintf("renter.trusted_hosts=%v,%v,%v", w.hosts[0].address(), w.hosts[1].address(), w.hosts[2].address()))
	signers := map[common.Address]bool{}
	for _, c := range r.running() {
		signers[c.Terms.Signer] = true
	}
	if len(signers) != 3 {
		t.Errorf("three contracts have the signers %v", signers)
	}
	r.put("f", []byte("f"))
	r = r.fromWords()
	r.has("f", []byte("f"))
	if found := len(r.running()); found != 3 {
		t.Errorf("the words find %d of 3 contracts", found)
	}
}
