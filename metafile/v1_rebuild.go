package metafile

import (
	"bytes"
	"crypto/aes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"time"

	"golang.org/x/crypto/blake2b"
	"golang.org/x/crypto/xts"

	"github.com/usnode/usnode/proof"
)

// A layoutV1 is one of the ways in which the library wrote version 1.
type layoutV1 struct {
	xts bool // otherwise ChaCha20
	// segmented layouts count in segments and interleave them; the others
	// count in bytes and cut each chunk into k consecutive pieces.
	segmented bool
}

var (
	layoutM1a = layoutV1{xts: true}
	layoutM1b = layoutV1{}
	layoutM1d = layoutV1{segmented: true}

	// The library wrote M-1c from 2 to 4 December 2018. These bounds add a
	// day on each side for time zones.
	startOfM1c = time.Date(2018, 12, 1, 0, 0, 0, 0, time.UTC)
	endOfM1c   = time.Date(2018, 12, 6, 0, 0, 0, 0, time.UTC)
)

func (f *fileV1) rebuild(dir fs.FS, out io.Writer) error {
	if f.size == 0 {
		return nil
	}
	if !f.inBytes && !f.inSegments {
		return errors.New("this version 1 metafile (M-1) is a partial upload: its slices do not cover its size")
	}
	sectors := newSectorFiles(dir, f.header)
	for _, shard := range f.shards {
		for _, r := range shard {
			sectors.want(r.root)
		}
	}
	if err := sectors.find(); err != nil {
		return err
	}
	layout, err := f.detectLayout(sectors)
	if err != nil {
		return err
	}
	asm, err := newAssembler(f.header, out)
	if err != nil {
		return err
	}
	asm.contiguous = !layout.segmented
	for c := range f.lengths {
		err := asm.writeChunk(func(i int, buf []byte) []byte {
			r, ok := f.record(i, c)
			if !ok {
				return nil
			}
			piece := f.decrypt(buf, sectors, layout, i, c)
			if blake2b.Sum256(piece) != r.checksum {
				return nil
			}
			return piece
		})
		if err != nil {
			return fmt.Errorf("slice %d: %w", c, err)
		}
	}
	return nil
}

// detectLayout tries each layout against the checksums of the last chunk, the
// only one in which M-1c can differ from M-1d.
func (f *fileV1) detectLayout(sectors *sectorFiles) (layoutV1, error) {
	var layouts []layoutV1
	if f.inBytes {
		layouts = append(layouts, layoutM1a, layoutM1b)
	}
	if f.inSegments {
		layouts = append(layouts, layoutM1d)
	}
	last, found := len(f.lengths)-1, false
	for i := range f.shards {
		r, ok := f.record(i, last)
		if !ok {
			continue
		}
		for _, layout := range layouts {
			piece := f.decrypt(nil, sectors, layout, i, last)
			if piece == nil {
				break
			}
			found = true
			if blake2b.Sum256(piece) == r.checksum {
				return layout, f.refuseLookalikes(layout)
			}
			if layout.segmented && blake2b.Sum256(piece[:len(piece)-f.paddingM1c()]) == r.checksum {
				return layout, errors.New("layout M-1c (version 1, contiguous striping counted in segments) is not supported")
			}
		}
	}
	if !found {
		return layoutV1{}, fmt.Errorf("slice %d: %w", last, tooFewShards(0, f.minShards))
	}
	return layoutV1{}, errors.New("no version 1 layout (M-1a, M-1b, M-1d) matches the checksums: the key or the records are damaged")
}

// paddingM1c is how many bytes of its last piece M-1c leaves out of the checksum.
func (f *fileV1) paddingM1c() int {
	pieceBytes := ceilDiv(f.size, int64(f.minShards))
	return int(-pieceBytes & (proof.SegmentSize - 1))
}

// refuseLookalikes refuses files whose checksums all hold under layout, but
// whose bytes may belong in another order.
func (f *fileV1) refuseLookalikes(layout layoutV1) error {
	if f.minShards == 1 {
		return nil // one data shard has only one order
	}
	if layout == layoutM1d && f.paddingM1c() == 0 && f.modTime.After(startOfM1c) && f.modTime.Before(endOfM1c) {
		return errors.New("by its date this may be layout M-1c, which is not supported and here cannot be told from M-1d")
	}
	if layout != layoutM1b {
		return nil
	}
	for _, shard := range f.shards {
		for c := 1; c < len(shard); c++ {
			if shard[c-1].length == 1<<20 && shard[c-1].root == shard[c].root {
				return errors.New("layout M-1b with pieces split into 1 MiB slices (written from August to December 2018) is not supported")
			}
		}
	}
	return nil
}

// decrypt returns shard i's piece of chunk c, using buf's capacity, or nil if
// its sector is missing or damaged.
func (f *fileV1) decrypt(buf []byte, sectors *sectorFiles, layout layoutV1, i, c int) []byte {
	r := f.shards[i][c]
	offset, length := int(r.offset), int(r.length)
	if layout.segmented {
		offset, length = offset*proof.SegmentSize, length*proof.SegmentSize
	}
	padded := int(ceilDiv(int64(length), proof.SegmentSize)) * proof.SegmentSize
	piece := sectors.read(buf, r.root, offset, padded)
	if piece == nil {
		return nil
	}
	key := blake2b.Sum256(binary.LittleEndian.AppendUint64(bytes.Clone(f.key[:]), uint64(i)))
	position := uint64(c) * proof.SegmentsPerSector
	if layout.xts {
		decryptXTS(piece, key, position)
	} else {
		xorChaCha20(piece, piece, key[:], make([]byte, 8), position)
	}
	return piece[:length]
}

func decryptXTS(data []byte, key [32]byte, position uint64) {
	c, err := xts.NewCipher(aes.NewCipher, bytes.Repeat(key[:], 2))
	if err != nil {
		panic(err) // only a key of the wrong size
	}
	for ; len(data) > 0; data, position = data[proof.SegmentSize:], position+1 {
		c.Decrypt(data[:proof.SegmentSize], data[:proof.SegmentSize], position)
	}
}
