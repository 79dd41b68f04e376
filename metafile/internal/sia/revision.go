package sia

import (
	"bytes"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"math/big"

	"golang.org/x/crypto/blake2b"
)

const (
	hashSize        = 32
	specifierSize   = 16
	addressChecksum = 6
	coveredLists    = 10
	maxAmountDigits = 100
)

// A Revision is Sia's FileContractRevision. The field names match its JSON
// keys but for case.
type Revision struct {
	ParentID         Hash
	UnlockConditions struct {
		Timelock           uint64
		PublicKeys         []PublicKey
		SignaturesRequired uint64
	}
	NewRevisionNumber     uint64
	NewFileSize           uint64
	NewFileMerkleRoot     Hash
	NewWindowStart        uint64
	NewWindowEnd          uint64
	NewValidProofOutputs  []Output
	NewMissedProofOutputs []Output
	NewUnlockHash         Hash
}

// A PublicKey may sign a revision.
type PublicKey struct {
	Algorithm string
	Key       []byte
}

// An Output is a payout.
type Output struct {
	Value      Amount
	UnlockHash Hash
}

// A Signature is what matters here of Sia's TransactionSignature.
type Signature struct {
	PublicKeyIndex uint64
	Signature      []byte
}

// A Hash is a hash, an ID or an address.
type Hash [hashSize]byte

// UnmarshalText reads hex, with or without an address's checksum.
func (h *Hash) UnmarshalText(text []byte) error {
	b, err := hex.AppendDecode(nil, text)
	if err != nil || len(b) != hashSize && len(b) != hashSize+addressChecksum {
		return errors.New("a hash or address is not 64 or 76 hex digits")
	}
	*h = Hash(b)
	if sum := blake2b.Sum256(h[:]); !bytes.HasPrefix(sum[:], b[hashSize:]) {
		return errors.New("an address has a wrong checksum")
	}
	return nil
}

// An Amount is a big-endian number of 10^-24 siacoins.
type Amount []byte

// UnmarshalText reads a decimal number.
func (a *Amount) UnmarshalText(text []byte) error {
	if len(text) > maxAmountDigits {
		return errors.New("an amount is too long")
	}
	n, ok := new(big.Int).SetString(string(text), 10)
	if !ok || n.Sign() < 0 {
		return errors.New("an amount is not a whole number")
	}
	*a = n.Bytes()
	return nil
}

func (a Amount) String() string { return new(big.Int).SetBytes(a).String() }

// Hash returns what the renter and the host sign: the hash of r's encoding.
func (r *Revision) Hash() Hash {
	var b []byte
	number := func(n uint64) { b = binary.LittleEndian.AppendUint64(b, n) }
	raw := func(p []byte) { b = append(b, p...) }
	prefixed := func(p []byte) { number(uint64(len(p))); raw(p) }

	raw(r.ParentID[:])
	number(r.UnlockConditions.Timelock)
	number(uint64(len(r.UnlockConditions.PublicKeys)))
	for _, key := range r.UnlockConditions.PublicKeys {
		var algorithm [specifierSize]byte
		copy(algorithm[:], key.Algorithm)
		raw(algorithm[:])
		prefixed(key.Key)
	}
	number(r.UnlockConditions.SignaturesRequired)
	number(r.NewRevisionNumber)
	number(r.NewFileSize)
	raw(r.NewFileMerkleRoot[:])
	number(r.NewWindowStart)
	number(r.NewWindowEnd)
	for _, outputs := range [][]Output{r.NewValidProofOutputs, r.NewMissedProofOutputs} {
		number(uint64(len(outputs)))
		for _, o := range outputs {
			prefixed(o.Value)
			raw(o.UnlockHash[:])
		}
	}
	raw(r.NewUnlockHash[:])
	return blake2b.Sum256(b)
}

// A decoder reads Sia's binary encoding. Once it has run out of input, it
// returns zeros and sets short.
type decoder struct {
	rest  []byte
	short bool
}

func (d *decoder) raw(n int) []byte {
	if n > len(d.rest) {
		d.rest, d.short = nil, true
		return make([]byte, n)
	}
	b := d.rest[:n]
	d.rest = d.rest[n:]
	return b
}

func (d *decoder) number() uint64 { return binary.LittleEndian.Uint64(d.raw(8)) }
func (d *decoder) hash() Hash     { return Hash(d.raw(hashSize)) }
func (d *decoder) bytes() []byte  { return d.raw(d.count(1)) }

// count reads the length of a list whose items take at least itemSize bytes.
func (d *decoder) count(itemSize int) int {
	n := d.number()
	if n > uint64(len(d.rest)/itemSize) {
		d.rest, d.short = nil, true
		return 0
	}
	return int(n)
}

func (d *decoder) revision() (r Revision) {
	r.ParentID = d.hash()
	r.UnlockConditions.Timelock = d.number()
	for range d.count(specifierSize + 8) {
		algorithm := string(bytes.TrimRight(d.raw(specifierSize), "\x00"))
		r.UnlockConditions.PublicKeys = append(r.UnlockConditions.PublicKeys, PublicKey{algorithm, d.bytes()})
	}
	r.UnlockConditions.SignaturesRequired = d.number()
	r.NewRevisionNumber = d.number()
	r.NewFileSize = d.number()
	r.NewFileMerkleRoot = d.hash()
	r.NewWindowStart = d.number()
	r.NewWindowEnd = d.number()
	r.NewValidProofOutputs = d.outputs()
	r.NewMissedProofOutputs = d.outputs()
	r.NewUnlockHash = d.hash()
	return r
}

func (d *decoder) outputs() (outputs []Output) {
	for range d.count(8 + hashSize) {
		outputs = append(outputs, Output{d.bytes(), d.hash()})
	}
	return outputs
}

// signatures reads up to n signatures, stopping at one that is cut short.
func (d *decoder) signatures(n int) (sigs []Signature) {
	for range n {
		d.hash() // parent
		sig := Signature{PublicKeyIndex: d.number()}
		d.number() // timelock
		d.raw(1)   // whether it covers the whole transaction
		for range coveredLists {
			d.raw(8 * d.count(8))
		}
		if sig.Signature = d.bytes(); d.short {
			break
		}
		sigs = append(sigs, sig)
	}
	return sigs
}
