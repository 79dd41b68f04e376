package renter

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/ethereum/go-ethereum/rlp"
	"golang.org/x/crypto/chacha20poly1305"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/renter/store"
	"github.com/usnode/usnode/node/internal/wire"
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

// The version is authenticated, so a host cannot pass an old note off as a new one.
func (r *Renter) noteContext(format byte, version uint64) []byte {
	context := binary.BigEndian.AppendUint64(binary.BigEndian.AppendUint64([]byte{format}, version), r.domain.ChainID)
	return append(context, r.domain.Contracts[:]...)
}

func (r *Renter) sealNote(n note, version uint64) ([]byte, error) {
	key := r.Keys.Catalogue()
	aead, err := chacha20poly1305.NewX(key[:])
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
	return aead.Seal(sealed, sealed[1:], plain, r.noteContext(noteFormat, version)), nil
}

func (r *Renter) openNote(sealed []byte, version uint64) (*note, error) {
	key := r.Keys.Catalogue()
	aead, err := chacha20poly1305.NewX(key[:])
	if err != nil {
		return nil, err
	}
	header := 1 + aead.NonceSize()
	if len(sealed) < header {
		return nil, faultf("its note is not one that this renter wrote")
	}
	plain, err := aead.Open(nil, sealed[1:header], sealed[header:], r.noteContext(sealed[0], version))
	if err != nil {
		return nil, faultf("its note is not one that this renter wrote")
	} else if sealed[0] != noteFormat {
		return nil, errNewerNote
	}
	var n note
	return &n, rlp.DecodeBytes(plain, &n)
}

// fetchNote returns the host's note and its version, or nil if it has none.
func (s *session) fetchNote() (*note, uint64, error) {
	if s.NoteVersion == 0 {
		return nil, 0, nil
	}
	held, err := wire.Ask[wire.Note](s.Conn, wire.GetNoteRequest{})
	if err != nil {
		return nil, 0, err
	}
	n, err := s.link.r.openNote(held.Data, held.Version)
	return n, held.Version, err
}

// holdsNote reports whether the host is known to hold this renter's note, of this version or a later one.
func (s linkState) holdsNote(version uint64) bool { return s.noteSeen && s.noteVersion >= version }

// pushNote makes sure that the host holds the published note. It first looks at a note
// that it has not seen, which may show that another copy of this renter has moved on.
func (l *link) pushNote(ctx context.Context, p store.Publication) error {
	if l.state().holdsNote(p.Version) {
		return nil
	}
	return l.do(ctx, func(s *session) (err error) {
		if !l.state().noteSeen {
			theirs, version, err := s.fetchNote()
			if err != nil {
				return err
			} else if theirs != nil && !p.Includes(theirs.Writer, version) {
				return errSuperseded
			}
			s.NoteVersion = version
		}
		if s.NoteVersion != p.Version {
			n := wire.Note{Version: p.Version, Data: p.Note}
			if n.Signature, err = market.Sign(n.Digest(l.r.domain), s.key); err != nil {
				return err
			}
			if _, err := wire.Ask[wire.Accepted](s.Conn, n); err != nil {
				return fmt.Errorf("store the note: %w", err)
			}
			s.NoteVersion = p.Version
		}
		l.update(func(st *standing) { st.noteSeen, st.noteVersion = true, p.Version })
		return nil
	})
}
