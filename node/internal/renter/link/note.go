package link

import (
	"context"
	"fmt"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/node/internal/wire"
)

// ReadNote shows look the host's note, if it has one. A Lie from look counts against the host.
func (l *Link) ReadNote(ctx context.Context, look func(version uint64, sealed []byte) error) error {
	return l.do(ctx, func(s *session) error { return s.readNote(look) })
}

func (s *session) readNote(look func(version uint64, sealed []byte) error) error {
	if s.NoteVersion == 0 {
		return nil
	}
	held, err := ask[wire.Note](s, wire.GetNoteRequest{})
	if err != nil {
		return err
	}
	s.NoteVersion = held.Version
	return look(held.Version, held.Data)
}

// NoteSeen reports whether the host's note is known to be no newer than this folder's catalogue.
func (l *Link) NoteSeen() bool { return l.known().noteSeen }

// HoldsNote reports whether the host is known to hold this renter's note, of this version or a later one.
func (l *Link) HoldsNote(version uint64) bool {
	f := l.known()
	return f.noteSeen && f.noteVersion >= version
}

// PutNote makes sure that the host holds a note. It first shows mayReplace one that it has
// not seen, which may show that another copy of this renter has moved on.
func (l *Link) PutNote(ctx context.Context, version uint64, sealed []byte, mayReplace func(version uint64, sealed []byte) error) error {
	if l.HoldsNote(version) {
		return nil
	}
	return l.do(ctx, func(s *session) error {
		if !l.NoteSeen() {
			if err := s.readNote(mayReplace); err != nil {
				return err
			}
			// Now, or a host could keep its sectors from being checked by never taking a note.
			l.update(func(f *facts) { f.noteSeen, f.noteVersion = true, s.NoteVersion })
		}
		if s.NoteVersion != version {
			if err := s.putNote(wire.Note{Version: version, Data: sealed}); err != nil {
				return err
			}
		}
		l.update(func(f *facts) { f.noteSeen, f.noteVersion = true, version })
		return nil
	})
}

func (s *session) putNote(n wire.Note) (err error) {
	n.Signature, err = market.Sign(n.Digest(s.link.env.domain), s.key)
	if err != nil {
		return err
	}
	if _, err := ask[wire.Accepted](s, n); err != nil {
		return fmt.Errorf("store the note: %w", err)
	}
	s.NoteVersion = n.Version
	return nil
}
