package metafile

import (
	"encoding/binary"
	"errors"
	"fmt"

	"github.com/usnode/usnode/proof"
)

const recordSizeV1 = 72

// A recordV1 locates one host's piece of one chunk. Whether offset and length
// count bytes or segments depends on the layout, which the file does not name.
type recordV1 struct {
	root           proof.Hash
	offset, length uint32
	checksum       [32]byte // BLAKE2b of the plaintext piece
}

// A fileV1 is a version 1 metafile. It may be a partial upload, with shards of
// unequal length and empty records.
type fileV1 struct {
	header
	shards  [][]recordV1
	lengths []uint32 // of each chunk's pieces; 0 if no host has one

	// Which units the records fit. A file of at most k bytes can fit both; a
	// partial upload may fit neither.
	inBytes, inSegments bool
}

func decodeRecordV1(b []byte) recordV1 {
	return recordV1{
		root:     proof.Hash(b),
		offset:   binary.LittleEndian.Uint32(b[32:]),
		length:   binary.LittleEndian.Uint32(b[36:]),
		checksum: [32]byte(b[40:]),
	}
}

func (a *archive) fileV1() (*fileV1, error) {
	shards, err := decodeRecords(a.shards, recordSizeV1, decodeRecordV1)
	if err != nil {
		return nil, err
	}
	f := &fileV1{header: a.header, shards: shards, inBytes: true, inSegments: true}
	for i, shard := range shards {
		for c, r := range shard {
			if c == len(f.lengths) {
				f.lengths = append(f.lengths, 0)
			}
			if r == (recordV1{}) {
				continue
			}
			end := uint64(r.offset) + uint64(r.length)
			if r.length == 0 || end > proof.SectorSize {
				return nil, fmt.Errorf("shard %d, slice %d: it is empty or runs past the end of the sector", i, c)
			}
			if f.lengths[c] != 0 && f.lengths[c] != r.length {
				return nil, fmt.Errorf("shard %d, slice %d: its length is %d, but %d in an earlier shard", i, c, r.length, f.lengths[c])
			}
			f.lengths[c] = r.length
			f.inBytes = f.inBytes && r.offset%proof.SegmentSize == 0
			f.inSegments = f.inSegments && end <= proof.SegmentsPerSector
		}
	}
	return f, f.findUnits()
}

// findUnits narrows the units down by comparing the lengths with the file's size.
func (f *fileV1) findUnits() error {
	var total int64
	holes := false
	for c, length := range f.lengths {
		total += int64(length)
		holes = holes || length == 0
		// Only the last chunk can end inside a segment.
		f.inBytes = f.inBytes && (length%proof.SegmentSize == 0 || c == len(f.lengths)-1)
	}
	k := int64(f.minShards)
	stripes := ceilDiv(f.size, k*proof.SegmentSize)
	if ceilDiv(total, proof.SegmentSize) > stripes {
		return fmt.Errorf("the slices hold more than the size of %d bytes", f.size)
	}
	if !f.inBytes && !f.inSegments {
		return errors.New("the slices are valid neither in bytes nor in segments")
	}
	f.inBytes = f.inBytes && !holes && total*k >= f.size
	f.inSegments = f.inSegments && !holes && total == stripes
	return nil
}

// record returns shard i's record for chunk c, if it was uploaded.
func (f *fileV1) record(i, c int) (recordV1, bool) {
	if c >= len(f.shards[i]) {
		return recordV1{}, false
	}
	return f.shards[i][c], f.shards[i][c].length > 0
}

// layoutName says as much as can be known without the sectors.
func (f *fileV1) layoutName() string {
	switch {
	case f.inBytes == f.inSegments:
		return "M-1"
	case f.inBytes:
		return "M-1a or M-1b"
	default:
		return "M-1c or M-1d"
	}
}
