package host

import (
	"math/big"
	"testing"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/internal/units"
	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/proof"
)

func TestEarningsWorthTheirGasArePosted(t *testing.T) {
	dear := new(big.Int).Mul(milliEther(1), big.NewInt(1e7)) // for a terabyte; about 0.04 ETH for a sector
	w := newWorld(t, func(c *config.Config) { c.Host.UploadPrice = units.BandwidthPriceOf(dear) })
	terms, key := w.terms()
	request := w.request()
	terms.UploadPrice, request.Deposit = dear, milliEther(100)
	id := w.openAuction(request, terms)
	w.until("the host bids", func() bool { return len(w.auction(id).Bids) == 1 })
	w.send(w.renter.Ledger.Finalize(id))
	c := w.clientOf(key)
	w.untilState(c.id, market.Active)
	c.lock().store(proof.SectorSize)

	w.jumpTo(w.renter.Ledger.Now() + postInterval + 1)
	w.until("the revision is on chain", func() bool { return w.contract(c.id).Posted.Equal(c.last.Revision) })
}
