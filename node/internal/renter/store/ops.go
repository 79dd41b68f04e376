package store

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"slices"
	"time"

	"github.com/ethereum/go-ethereum/rlp"

	"github.com/usnode/usnode/market"
	"github.com/usnode/usnode/metafile"
	"github.com/usnode/usnode/proof"
)

// MaxShards is the most shards in a slab.
const MaxShards = 256

// An Op is one change to the catalogue. The hosts' copy is a list of ops, and
// recovery applies them again. So an op's encoding and meaning never change.
type Op interface {
	apply(*Editor) error
}

// A Group is the hosts on which files are meant to be: shard i belongs with
// Targets[i]. Zero is a place that no host fills yet. As an op it sets the group.
type Group struct {
	ID      uint64
	K       uint32
	Targets []market.ContractID
}

// A Slab is n sectors, each on another host, whose segments form stripes. As an op it sets the slab.
type Slab struct {
	ID      uint64
	Group   uint64
	K       uint32
	Used    uint32              // segments
	Holders []market.ContractID // lineages; zero for a shard that is not stored
	Roots   []proof.Hash
	Offsets []uint32 // where the slab starts in each sector; empty for all zeros, as only imports have others
	Pinned  bool     // an exported metafile names its sectors, so it is not repacked
}

// Offset is the segment at which the slab starts in sector i.
func (s *Slab) Offset(i int) uint32 {
	if len(s.Offsets) == 0 {
		return 0
	}
	return s.Offsets[i]
}

// A Slice is a run of a slab's stripes that holds part of a file. It lasts while a
// file names it, and its slab while it holds a slice. As an op it sets the slice.
type Slice struct {
	ID       uint64
	Slab     uint64
	Start    uint32
	Segments uint32
	Length   uint64 // bytes of the file; the rest of the last stripe is padding
	Key      metafile.Key
	Nonces   []metafile.Nonce // one for each shard, or one from which all are derived
	Sum      [16]byte         // a keyed checksum of the content, for resuming; zero if unknown
}

// Nonce is the nonce of shard i.
func (s *Slice) Nonce(i int) metafile.Nonce {
	if len(s.Nonces) > 1 {
		return s.Nonces[i]
	}
	nonce := s.Nonces[0]
	nonce[0] ^= byte(i)
	return nonce
}

// Meta is what a file has beside its name and content.
type Meta struct {
	Mode    fs.FileMode
	ModTime time.Time
	Attrs   map[string]string
	Version uint64 // random; tells apart contents that have the same size and time
}

type encodedMeta struct {
	Mode    uint32
	Seconds uint64 // two's complement
	Nanos   uint32
	Attrs   [][2]string
	Version uint64 `rlp:"optional"`
}

// EncodeRLP implements rlp.Encoder.
func (m Meta) EncodeRLP(w io.Writer) error {
	e := encodedMeta{Mode: uint32(m.Mode), Seconds: uint64(m.ModTime.Unix()), Nanos: uint32(m.ModTime.Nanosecond()), Version: m.Version}
	for _, key := range slices.Sorted(maps.Keys(m.Attrs)) {
		e.Attrs = append(e.Attrs, [2]string{key, m.Attrs[key]})
	}
	return rlp.Encode(w, &e)
}

// DecodeRLP implements rlp.Decoder.
func (m *Meta) DecodeRLP(s *rlp.Stream) error {
	var e encodedMeta
	if err := s.Decode(&e); err != nil {
		return err
	}
	*m = Meta{Mode: fs.FileMode(e.Mode), ModTime: time.Unix(int64(e.Seconds), int64(e.Nanos)).UTC(), Version: e.Version}
	if len(e.Attrs) > 0 {
		m.Attrs = make(map[string]string, len(e.Attrs))
	}
	for _, pair := range e.Attrs {
		m.Attrs[pair[0]] = pair[1]
	}
	return nil
}

// SetFile creates or replaces a file.
type SetFile struct {
	Name   string
	Meta   Meta
	Slices []uint64
}

// Extend appends slices to a file.
type Extend struct {
	Name   string
	Slices []uint64
}

// Move renames a file, over any file at To, and sets its Meta.
type Move struct {
	From, To string
	Meta     Meta
}

// Delete removes a file, if there is one.
type Delete struct{ Name string }

// SetValue keeps a small value that must survive the loss of the machine.
type SetValue struct {
	Key   string
	Value []byte
}

// Truncate cuts a file to a size at which one of its slices starts.
type Truncate struct {
	Name string
	Size uint64
}

// FileOps creates a file in ops of a bounded size. Name must not hold any of the slices.
func FileOps(name string, meta Meta, ids []uint64) []Op {
	const perOp = 4096
	ops := []Op{&SetFile{name, meta, ids[:min(len(ids), perOp)]}}
	for more := range slices.Chunk(ids[min(len(ids), perOp):], perOp) {
		ops = append(ops, &Extend{name, more})
	}
	return ops
}

// An op is encoded as its kind, from 1, and then its RLP.
func newOp(kind byte) Op {
	ops := []Op{nil, new(Group), new(Slab), new(Slice), new(SetFile), new(Extend), new(Move), new(Delete), new(SetValue), new(Truncate)}
	if int(kind) >= len(ops) {
		return nil
	}
	return ops[kind]
}

func encodeOp(op Op) ([]byte, error) {
	var kind byte
	switch op.(type) {
	case *Group:
		kind = 1
	case *Slab:
		kind = 2
	case *Slice:
		kind = 3
	case *SetFile:
		kind = 4
	case *Extend:
		kind = 5
	case *Move:
		kind = 6
	case *Delete:
		kind = 7
	case *SetValue:
		kind = 8
	case *Truncate:
		kind = 9
	}
	encoded := bytes.NewBuffer([]byte{kind})
	err := rlp.Encode(encoded, op)
	return encoded.Bytes(), err
}

// nextOp decodes the op at the start of data.
func nextOp(data []byte) (op Op, rest []byte, err error) {
	if op = newOp(data[0]); op == nil {
		return nil, nil, fmt.Errorf("catalogue op %d is from a newer release of usnode", data[0])
	}
	if _, _, rest, err = rlp.Split(data[1:]); err != nil {
		return nil, nil, err
	}
	return op, rest, rlp.DecodeBytes(data[1:len(data)-len(rest)], op)
}

// Check reports a slab whose parts do not fit together.
func (s *Slab) Check() error {
	n := len(s.Holders)
	if s.K < 1 || int(s.K) > n || n > MaxShards || len(s.Roots) != n || len(s.Offsets) != 0 && len(s.Offsets) != n {
		return errors.New("a slab's shards do not add up")
	}
	for i := range n {
		if uint64(s.Offset(i))+uint64(s.Used) > proof.SegmentsPerSector {
			return errors.New("a slab runs past its sector")
		}
	}
	return nil
}

func (s *Slice) check(slab *Slab) error {
	stripe := uint64(slab.K) * proof.SegmentSize
	if uint64(s.Start)+uint64(s.Segments) > uint64(slab.Used) || s.Length == 0 || s.Length > uint64(s.Segments)*stripe ||
		len(s.Nonces) != 1 && len(s.Nonces) != len(slab.Holders) {
		return errors.New("a slice does not fit its slab")
	}
	return nil
}
