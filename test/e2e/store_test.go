package e2e

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"io"
	"io/fs"
	"math/big"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/proof"
	"github.com/usnode/usnode/test/harness"
)

// secret is in every file's name, and starts every segment of its content, so that it survives striping.
const secret = "@confidential-payroll"

// TestStore follows files of awkward sizes from their upload to their contracts' settlement.
func TestStore(t *testing.T) {
	net := startDevnet(t, totalShards)
	sizes := map[string]int64{"empty": 0, "byte": 1, "under": chunkSize - 1, "chunk": chunkSize, "over": chunkSize + 1, "large": 1 << 30}
	sums := map[string][]byte{}
	expectAll := func(t *testing.T) {
		for name, want := range sums {
			got := sha256.New()
			var complaint bytes.Buffer
			cmd := net.Renter.Command("get", name, "-").Cmd(t)
			cmd.Stdout, cmd.Stderr = got, &complaint
			if err := cmd.Run(); err != nil {
				t.Fatalf("get %s: %v\n%s", name, err, &complaint)
			}
			if !bytes.Equal(got.Sum(nil), want) {
				t.Fatalf("%s came back as other bytes", name)
			}
		}
	}
	step(t, "put", func(t *testing.T) {
		for label, size := range sizes {
			name, sum := secret+"/"+label, sha256.New()
			put := net.Renter.Command("put", "-", name)
			put.Stdin = io.TeeReader(io.LimitReader(newPlaintext(label), size), sum)
			put.Must(t)
			sums[name] = sum.Sum(nil)
			want := harness.File{Name: name, Size: size, MinShards: dataShards, GoodShards: totalShards, TotalShards: totalShards}
			if files := net.Renter.Files(t, name); len(files) != 1 || files[0] != want {
				t.Errorf("ls shows %+v, want %+v", files, want)
			}
		}
	})
	step(t, "get", expectAll)
	step(t, "hosts see no plaintext", func(t *testing.T) {
		if found, _ := search(t, net.Renter.Dir, secret); len(found) == 0 {
			t.Fatal("the search misses even the names in the renter's own folder")
		}
		for _, host := range net.Hosts {
			if found, searched := search(t, host.Dir, secret); len(found) > 0 || searched < sizes["large"]/dataShards {
				t.Errorf("in the %d bytes under %s, these have plaintext: %q", searched, host.Dir, found)
			}
		}
	})
	net.Stop(t)
	net.Resume(t)
	step(t, "get after the devnet resumes", expectAll)
	for _, n := range net.Nodes() {
		n.Kill(t)
	}
	for _, n := range net.Nodes() {
		n.Start(t)
	}
	step(t, "get after every node is killed", expectAll)
	step(t, "settlement", func(t *testing.T) { settle(t, net) })
}

// step runs a part of a story, which the later parts build on.
func step(t *testing.T, name string, part func(*testing.T)) {
	t.Helper()
	if !t.Run(name, part) {
		t.FailNow()
	}
}

// settle lets the contracts run out, and checks that the hosts collect with no command given.
func settle(t *testing.T, net *harness.Devnet) {
	net.Renter.Stop(t) // or it would renew them
	observer := net.Hosts[0].Connect(t)
	var end int64
	for _, c := range contractsIn(t, observer, "Active") {
		end = max(end, int64(c.End))
	}
	before := map[*harness.Node]*big.Int{}
	for _, host := range net.Hosts {
		wallet, err := host.Connect(t).Wallet(t.Context())
		harness.Check(t, err)
		before[host] = new(big.Int).Add(wallet.Balance.ToInt(), wallet.Credit.ToInt())
	}
	net.IncreaseTime(t, time.Duration(end-net.Now(t)+1)*time.Second)
	harness.Eventually(t, "the contracts to complete", func() bool { return len(contractsIn(t, observer, "Completed")) == totalShards })

	for _, c := range contractsIn(t, observer, "Completed") {
		wantPaid(t, c)
		proofs, err := observer.Events(t.Context(), client.EventQuery{Contract: c.ID, Name: "Proved"})
		if harness.Check(t, err); len(proofs.Items) != 1 {
			t.Errorf("contract %d completed after %d proofs, want 1", c.ID, len(proofs.Items))
		}
		host := net.Host(t, c.Host.String())
		daemon := host.Connect(t)
		var wallet client.Wallet
		harness.Eventually(t, "a host to withdraw", func() bool {
			wallet, err = daemon.Wallet(t.Context())
			harness.Check(t, err)
			return wallet.Credit.ToInt().Sign() == 0 && wallet.Balance.ToInt().Cmp(before[host]) > 0
		})
		gain := new(big.Int).Sub(wallet.Balance.ToInt(), before[host])
		payout := new(big.Int).Add(c.Settlement.HostEarned.ToInt(), c.Collateral.ToInt())
		if gain.Cmp(c.Collateral.ToInt()) <= 0 || gain.Cmp(payout) >= 0 {
			t.Errorf("%s gained %v wei, want more than its collateral of %v, and its payout of %v less gas", host.Dir, gain, c.Collateral.ToInt(), payout)
		}
		harness.Eventually(t, "a host to free its space", func() bool { return len(host.SectorFiles(t)) == 0 })
	}
}

// wantPaid checks that a completed contract paid its host for storage, beyond the fee, and burned nothing.
func wantPaid(t *testing.T, c client.Contract) {
	t.Helper()
	s := c.Settlement
	if s.HostEarned.ToInt().Cmp(c.Terms.ContractFee.ToInt()) <= 0 || s.CollateralReturned.ToInt().Cmp(c.Collateral.ToInt()) != 0 || s.Burned.ToInt().Sign() != 0 {
		t.Errorf("contract %d, with a fee of %v and collateral of %v, settled as %+v", c.ID, c.Terms.ContractFee, c.Collateral, *s)
	}
	if paid := new(big.Int).Add(s.HostEarned.ToInt(), s.RenterRefund.ToInt()); paid.Cmp(c.Deposit.ToInt()) != 0 {
		t.Errorf("contract %d paid out %v of a deposit of %v", c.ID, paid, c.Deposit.ToInt())
	}
}

// A plaintext is an endless random stream, each segment of which starts with secret.
type plaintext struct {
	random *rand.ChaCha8
	block  []byte
	unread []byte
}

func newPlaintext(seed string) *plaintext {
	return &plaintext{random: rand.NewChaCha8(sha256.Sum256([]byte(seed))), block: make([]byte, 1<<16)}
}

func (p *plaintext) Read(into []byte) (int, error) {
	if len(p.unread) == 0 {
		_, _ = p.random.Read(p.block) // it cannot fail
		for at := 0; at < len(p.block); at += proof.SegmentSize {
			copy(p.block[at:], secret)
		}
		p.unread = p.block
	}
	n := copy(into, p.unread)
	p.unread = p.unread[n:]
	return n, nil
}

// search returns the files under dir that have text in their path or content, and how many bytes it read.
func search(t *testing.T, dir, text string) (found []string, searched int64) {
	t.Helper()
	var content bytes.Buffer
	harness.Check(t, filepath.WalkDir(dir, func(path string, entry fs.DirEntry, err error) error {
		if content.Reset(); err == nil && !entry.IsDir() {
			err = readInto(&content, path)
		}
		if searched += int64(content.Len()); strings.Contains(path, text) || bytes.Contains(content.Bytes(), []byte(text)) {
			found = append(found, path)
		}
		if errors.Is(err, fs.ErrNotExist) { // the node is running
			return nil
		}
		return err
	}))
	return found, searched
}

func readInto(buffer *bytes.Buffer, path string) error {
	f, err := os.Open(path)
	if err != nil {
		return err
	}
	defer f.Close()
	_, err = buffer.ReadFrom(f)
	return err
}
