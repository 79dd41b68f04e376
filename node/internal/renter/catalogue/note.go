package catalogue

import (
	"crypto/rand"
	"encoding/binary"
	"errors"

	"github.com/ethereum/go-ethereum/rlp"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/link"
	"github.com/usnode/usnode/node/internal/renter/store"
)

const noteFormat = 1

var errNewerNote = errors.New("the catalogue was written by a newer release of usnode; upgrade to recover it")

// A note says where the catalogue is: in a chain of pages, and then in the ops of its tail.
// Sealed, it is the format byte, a nonce and the ciphertext of its RLP.
type note struct {
	Writer uint64
	K      uint32         // how many hosts the safest files need
	Head   *store.PageRef `rlp:"nil"`
	Tail   []byte
}

// A sealer encrypts and authenticates notes for one market.
type sealer struct {
	key    [32]byte
	domain market.Domain
}

// The version is authenticated, so a host cannot pass an old note off as a new one.
func (s sealer) noteContext(format byte, version uint64) []byte {
	context := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64([]byte{format}, version), s.domain.ChainID)
	return append(context, s.domain.Contracts[:]...)
}

func (s sealer) seal(n note, version uint64) ([]byte, error) {
	aead, err := chacha20poly1305.NewX(s.key[:])
	if err != nil {
		return nil, err
	}
	plain, err := rlp.EncodeToBytes(n)
	if err != nil {
		return nil, err
	}
	sealed := make([]byte, 1+aead.NonceSize())
	_, _ = rand.Read(sealed) // never fails
	sealed[0] = noteFormat
	return aead.Seal(sealed, sealed[1:], plain, s.noteContext(noteFormat, version)), nil
}

func (s sealer) open(sealed []byte, version uint64) (*note, error) {
	aead, err := chacha20poly1305.NewX(s.key[:])
	if err != nil {
		return nil, err
	}
	header := 1 + aead.NonceSize()
	if len(sealed) < header {
		return nil, link.Lie("its note is not one that this renter wrote")
	}
	plain, err := aead.Open(nil, sealed[1:header], sealed[header:], s.noteContext(sealed[0], version))
	if err != nil {
		return nil, link.Lie("its note is not one that this renter wrote")
	} else if sealed[0] != noteFormat {
		return nil, errNewerNote
	}
	var n note
	return &n, rlp.DecodeBytes(plain, &n)
}
