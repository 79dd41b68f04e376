package metafile

import (
	"archive/tar"
	"bufio"
	"compress/gzip"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"strings"
)

const (
	indexName   = "index"
	shardSuffix = ".shard"

	maxIndexSize   = 64 << 10 // 256 hosts take 19 KiB
	maxSlices      = 1 << 22  // in all shards; 1 TiB at 10-of-30 has 786,450 of a full sector each
	maxRecordBytes = maxSlices * sliceRecordSize
	maxArchiveSize = maxRecordBytes + 1<<20 // compressed or not; the extra is for the index and headers
	maxPadding     = 1 << 20                // tar programs pad their output to a whole record

	// Slice records are mostly hashes and nonces, which do not compress. A
	// stream is a bomb once it has grown to freeExpansion bytes more than
	// maxExpansion times what was read of it.
	freeExpansion = 4 << 20
	maxExpansion  = 16
)

var (
	errTooManySlices = fmt.Errorf("too large: the limit is %d slices (%d MiB of slice records)", maxSlices, maxRecordBytes>>20)
	errBomb          = fmt.Errorf("it expands more than %d-fold: refused as a decompression bomb", maxExpansion)
)

// An archive is the container that both metafile versions share: a gzipped tar
// of the index and one entry of slice records for each host.
type archive struct {
	header
	shards [][]byte // in the order of hosts
}

func (a *archive) write(w io.Writer) error {
	index, err := a.encode()
	if err != nil {
		return err
	}
	// Huffman coding alone is faster, and shrinks nothing more than 8-fold,
	// so even very repetitive records never look like a bomb.
	level := gzip.DefaultCompression
	if len(a.shards)*len(a.shards[0]) > freeExpansion/2 {
		level = gzip.HuffmanOnly
	}
	buffered := bufio.NewWriter(w)
	zw, err := gzip.NewWriterLevel(buffered, level)
	if err != nil {
		return err
	}
	tw := tar.NewWriter(zw)
	if err := writeEntry(tw, indexName, index); err != nil {
		return err
	}
	for i, host := range a.hosts {
		if err := writeEntry(tw, hex.EncodeToString(host[:])+shardSuffix, a.shards[i]); err != nil {
			return err
		}
	}
	if err := tw.Close(); err != nil {
		return err
	}
	if err := zw.Close(); err != nil {
		return err
	}
	return buffered.Flush()
}

func writeEntry(tw *tar.Writer, name string, content []byte) error {
	if err := tw.WriteHeader(&tar.Header{Name: name, Size: int64(len(content)), Mode: 0o666}); err != nil {
		return err
	}
	_, err := tw.Write(content)
	return err
}

func readArchive(r io.Reader) (*archive, error) {
	index, entries, err := readEntries(r)
	switch {
	case errors.Is(err, io.EOF), errors.Is(err, io.ErrUnexpectedEOF):
		return nil, fmt.Errorf("the file is truncated: %w", io.ErrUnexpectedEOF)
	case err != nil:
		return nil, err
	case index == nil:
		return nil, errors.New("the archive has no index")
	}
	a := new(archive)
	if a.header, err = decodeHeader(index); err != nil {
		return nil, fmt.Errorf("index: %w", err)
	}
	if len(entries) != len(a.hosts) {
		return nil, fmt.Errorf("%d shard entries for %d hosts", len(entries), len(a.hosts))
	}
	for _, host := range a.hosts {
		entry, ok := entries[host]
		if !ok {
			return nil, fmt.Errorf("no shard entry for host %x", host)
		}
		a.shards = append(a.shards, entry)
	}
	return a, nil
}

// readEntries unpacks an archive, whose entries may come in any order.
func readEntries(r io.Reader) (index []byte, shards map[HostKey][]byte, err error) {
	compressed := &meter{r: r}
	zr, err := gzip.NewReader(compressed)
	if err != nil {
		return nil, nil, fmt.Errorf("not a gzip stream: %w", err)
	}
	expanded := &meter{r: zr, source: compressed}
	tr := tar.NewReader(expanded)
	shards = make(map[HostKey][]byte)
	room := int64(maxRecordBytes)
	for {
		h, err := tr.Next()
		if errors.Is(err, io.EOF) {
			return index, shards, readPadding(expanded)
		} else if err != nil {
			return nil, nil, err
		}
		digits, isShard := strings.CutSuffix(h.Name, shardSuffix)
		host, isKey := decodeHex32(digits)
		_, seen := shards[host]
		switch {
		case !isPlainFile(h):
			err = errors.New("not a regular file")
		case h.Name == indexName && index != nil, isShard && isKey && seen:
			err = errors.New("it appears twice")
		case h.Name == indexName && h.Size > maxIndexSize:
			err = fmt.Errorf("too large: the limit is %d KiB", maxIndexSize>>10)
		case h.Name == indexName:
			index, err = io.ReadAll(tr)
		case !isShard || !isKey:
			err = errors.New("neither the index nor a host's shard")
		case len(shards) == maxShards:
			err = fmt.Errorf("more than %d shards", maxShards)
		case h.Size > room:
			err = errTooManySlices
		default:
			room -= h.Size
			shards[host], err = io.ReadAll(tr) // grows with the data, not with the size claimed
		}
		if err != nil {
			return nil, nil, fmt.Errorf("entry %.80q: %w", h.Name, err)
		}
	}
}

// isPlainFile also rules out sparse files, whose holes would bypass the meter.
func isPlainFile(h *tar.Header) bool {
	for key := range h.PAXRecords {
		if strings.HasPrefix(key, "GNU.sparse.") {
			return false
		}
	}
	return h.Typeflag == tar.TypeReg
}

// readPadding reads to the end of the stream, where gzip checks its checksum.
func readPadding(r io.Reader) error {
	n, err := io.Copy(io.Discard, io.LimitReader(r, maxPadding+1))
	if err != nil {
		return fmt.Errorf("end of the archive: %w", err)
	}
	if n > maxPadding {
		return fmt.Errorf("more than %d MiB follow the archive", maxPadding>>20)
	}
	return nil
}

// A meter stops a stream that grows too long, outright or next to the
// compressed source that it comes from.
type meter struct {
	r      io.Reader
	n      int64
	source *meter
}

func (m *meter) Read(p []byte) (int, error) {
	if m.n > maxArchiveSize {
		return 0, fmt.Errorf("too large: the limit is %d MiB", maxArchiveSize>>20)
	}
	if m.source != nil && m.n > freeExpansion+maxExpansion*m.source.n {
		return 0, errBomb
	}
	n, err := m.r.Read(p)
	m.n += int64(n)
	return n, err
}
