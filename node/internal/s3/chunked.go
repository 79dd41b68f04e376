package s3

import (
	"bufio"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"hash"
	"io"
	"strconv"
	"strings"
)

const (
	maxChunkLine    = 256
	maxTrailerLines = 8
)

var (
	errBadChunk = errInvalidRequest.saying("The aws-chunked body is malformed.")
	emptySHA256 = sha256Hex("")
)

// A chunkReader decodes an aws-chunked body. It hands on a chunk's bytes before it has checked
// their signature, so nothing that it returns may be kept until it has returned io.EOF.
type chunkReader struct {
	from        *bufio.Reader
	signer      *signature // nil if the chunks are not signed
	trailerName string     // the one trailer that must come, if any
	trailer     string     // its value, once the body has ended

	left              int64 // of the current chunk
	begun             bool
	hash              hash.Hash
	previous, claimed string // the signatures of the chunk before, and of this one
	err               error
}

func newChunkReader(from io.Reader, s *signature, trailerName string) *chunkReader {
	// The buffer only serves the framing: large reads pass it by.
	r := &chunkReader{from: bufio.NewReaderSize(from, maxChunkLine), trailerName: trailerName}
	if s.payload != unsignedChunksTrailer {
		r.signer, r.previous, r.hash = s, s.value, sha256.New()
	}
	return r
}

func (r *chunkReader) Read(p []byte) (n int, err error) {
	if r.err == nil && r.left == 0 {
		r.err = r.nextChunk()
	}
	if r.err != nil {
		return 0, r.err
	}
	n, r.err = r.from.Read(p[:min(int64(len(p)), r.left)])
	if r.left -= int64(n); r.signer != nil {
		r.hash.Write(p[:n])
	}
	if isEnd(r.err) {
		r.err = errIncompleteBody
	}
	return n, r.err
}

func (r *chunkReader) nextChunk() error {
	if r.begun {
		if line, err := r.line(); err != nil {
			return err
		} else if line != "" {
			return errBadChunk
		}
		if err := r.verifyChunk(); err != nil {
			return err
		}
	}
	line, err := r.line()
	if err != nil {
		return err
	}
	digits, claimed, _ := strings.Cut(line, ";chunk-signature=")
	size, err := strconv.ParseUint(digits, 16, 63)
	if err != nil {
		return errBadChunk
	}
	if r.left, r.claimed, r.begun = int64(size), claimed, true; size > 0 {
		return nil
	}
	if err := r.verifyChunk(); err != nil {
		return err
	}
	if err := r.readTrailer(); err != nil {
		return err
	}
	return io.EOF
}

func (r *chunkReader) verifyChunk() error {
	if r.signer == nil {
		return nil
	}
	if !r.signer.verify(r.claimed, signingAlgorithm+"-PAYLOAD", r.previous, emptySHA256, hex.EncodeToString(r.hash.Sum(nil))) {
		return errBadSignature.saying("The signature of a chunk of the body is wrong.")
	}
	r.previous = r.claimed
	r.hash.Reset()
	return nil
}

// readTrailer reads to the body's end. Clients differ in the blank lines that they put there.
func (r *chunkReader) readTrailer() error {
	var claimed string
	for lines := 0; ; lines++ {
		if _, err := r.from.Peek(1); isEnd(err) {
			break
		} else if err != nil {
			return err
		}
		line, err := r.line()
		if err != nil {
			return err
		}
		switch name, value, _ := strings.Cut(line, ":"); {
		case lines == maxTrailerLines:
			return errMalformedTrailer
		case line == "":
		case r.trailerName != "" && r.trailer == "" && strings.EqualFold(name, r.trailerName):
			r.trailer = strings.TrimSpace(value)
		case claimed == "" && strings.EqualFold(name, "x-amz-trailer-signature"):
			claimed = strings.TrimSpace(value)
		default:
			return errMalformedTrailer
		}
	}
	switch {
	case r.trailerName == "":
		return nil
	case r.trailer == "":
		return errMalformedTrailer
	case r.signer != nil && !r.signer.verify(claimed, signingAlgorithm+"-TRAILER", r.previous, sha256Hex(r.trailerName+":"+r.trailer+"\n")):
		return errBadSignature.saying("The signature of the body's trailer is wrong.")
	}
	return nil
}

func (r *chunkReader) line() (string, error) {
	line, err := r.from.ReadSlice('\n')
	if isEnd(err) {
		return "", errIncompleteBody
	} else if errors.Is(err, bufio.ErrBufferFull) {
		return "", errBadChunk
	}
	return strings.TrimSuffix(strings.TrimSuffix(string(line), "\n"), "\r"), err
}
