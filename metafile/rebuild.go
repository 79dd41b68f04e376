package metafile

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"

	"github.com/usnode/usnode/proof"
)

// Rebuild writes to out the file that a metafile of version 1 or 2 describes.
//
// It looks for files named <root>.sector anywhere under sectors, each the used
// start of a sector. One that cannot be read or does not hash to its name is
// passed over, as long as k shards of every slice remain. Memory use depends
// on k and on the metafile, not on the file's content. After an error, out has
// received a correct start of the file, possibly empty.
func Rebuild(metafile io.Reader, sectors fs.FS, out io.Writer) error {
	a, err := readArchive(metafile)
	if err != nil {
		return fmt.Errorf("read metafile: %w", err)
	}
	var f interface{ rebuild(fs.FS, io.Writer) error }
	if a.version == 1 {
		f, err = a.fileV1()
	} else {
		f, err = a.fileV2()
	}
	if err != nil {
		return fmt.Errorf("read metafile: %w", err)
	}
	if err := f.rebuild(sectors, out); err != nil {
		return fmt.Errorf("rebuild: %w", err)
	}
	return nil
}

func (f *File) rebuild(dir fs.FS, out io.Writer) error {
	sectors := newSectorFiles(dir, f.header())
	for _, shard := range f.Shards {
		for _, s := range shard {
			sectors.want(s.Root)
		}
	}
	if err := sectors.find(); err != nil {
		return err
	}
	asm, err := newAssembler(f.header(), out)
	if err != nil {
		return err
	}
	if err := f.checkKey(sectors, asm.coder); err != nil {
		return err
	}
	for j := range f.Shards[0] {
		err := asm.writeChunk(func(i int, buf []byte) []byte { return f.decrypt(buf, sectors, f.Shards[i][j]) })
		if err != nil {
			return fmt.Errorf("slice %d: %w", j, err)
		}
	}
	return nil
}

// decrypt returns a slice's plaintext, using buf's capacity, or nil if its
// sector is missing or damaged.
func (f *File) decrypt(buf []byte, sectors *sectorFiles, s Slice) []byte {
	piece := sectors.read(buf, s.Root, int(s.SegmentIndex)*proof.SegmentSize, int(s.NumSegments)*proof.SegmentSize)
	if piece != nil {
		f.Key.XOR(piece, s.Nonce, s.SegmentIndex)
	}
	return piece
}

// checkKey holds the first stripe against a spare shard, if there is one.
// Roots cover only ciphertext, but parity is over plaintext, so it alone shows
// a wrong key or cipher.
func (f *File) checkKey(sectors *sectorFiles, coder *Coder) error {
	if f.Size == 0 {
		return nil
	}
	stripe, found := make([][]byte, len(f.Shards)), 0
	for i, shard := range f.Shards {
		first := shard[0]
		first.NumSegments = 1
		segment := f.decrypt(nil, sectors, first)
		if segment == nil {
			continue
		}
		if found < f.MinShards {
			stripe[i] = segment
			found++
			continue
		}
		if err := coder.Reconstruct(stripe, false); err != nil {
			return err
		}
		if !bytes.Equal(stripe[i], segment) {
			return errors.New("the decrypted shards contradict each other: the key or a nonce is wrong, or this is the unsupported version 2 of March 2019")
		}
		break
	}
	return nil
}

// An assembler turns chunks, the j-th slices of all shards, into the file.
type assembler struct {
	coder      *Coder
	contiguous bool // the data pieces follow each other instead of interleaving
	out        io.Writer
	remaining  int64
	pieces     [][]byte
	joined     []byte
}

func newAssembler(h header, out io.Writer) (*assembler, error) {
	coder, err := NewCoder(h.minShards, len(h.hosts))
	if err != nil {
		return nil, err
	}
	return &assembler{
		coder: coder, out: out, remaining: h.size,
		pieces: make([][]byte, len(h.hosts)), joined: make([]byte, min(h.size, 1<<20)),
	}, nil
}

// writeChunk writes the next chunk. piece returns shard i's plaintext, in
// buf if that is large enough, or nil if it is lost.
func (a *assembler) writeChunk(piece func(i int, buf []byte) []byte) error {
	k, found := a.coder.k, 0
	for i := range a.pieces {
		a.pieces[i] = a.pieces[i][:0]
		if found == k {
			continue
		}
		if p := piece(i, a.pieces[i]); p != nil {
			a.pieces[i] = p
			found++
		}
	}
	if found < k {
		return tooFewShards(found, k)
	}
	if err := a.coder.Reconstruct(a.pieces, true); err != nil {
		return err
	}
	if a.contiguous {
		for _, p := range a.pieces[:k] {
			if err := a.write(p); err != nil {
				return err
			}
		}
		return nil
	}
	for skip, size := 0, k*len(a.pieces[0]); skip < size; skip += len(a.joined) {
		part := a.joined[:min(len(a.joined), size-skip)]
		a.coder.Join(part, a.pieces, skip)
		if err := a.write(part); err != nil {
			return err
		}
	}
	return nil
}

// write drops whatever lies past the file's size.
func (a *assembler) write(p []byte) error {
	p = p[:min(int64(len(p)), a.remaining)]
	a.remaining -= int64(len(p))
	_, err := a.out.Write(p)
	return err
}

func tooFewShards(found, k int) error {
	return fmt.Errorf("too few shards: found %d intact, need %d; the others' sector files are missing or damaged", found, k)
}
