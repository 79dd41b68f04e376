package s3

import (
	"bytes"
	"cmp"
	"crypto/md5"
	"crypto/sha256"
	"encoding/base64"
	"encoding/hex"
	"hash"
	"io"
	"net/http"
	"strconv"
	"strings"
)

// A payload is a request's body, decoded. It ends in io.EOF only if it has the length, the
// signatures and every checksum that the request announced.
type payload struct {
	size   int64 // negative if unknown
	client *client
	chunks *chunkReader // nil unless the body is aws-chunked

	md5, sha256, sum    hash.Hash // the last two may be nil, or the same
	wantMD5, wantSHA256 []byte
	checksum            checksum // its value is the client's, if any, until the body has ended

	reader *hashingReader
	read   int64
	err    error
}

// openPayload prepares to read the body, and to hold it against want, which may lack its value
// or be none. The caller must close it.
func (c *call) openPayload(want checksum) (*payload, error) {
	p := &payload{size: c.req.ContentLength, client: c.client, md5: md5.New(), checksum: want}
	var err error
	if values := c.header.Values("Content-Md5"); len(values) > 0 {
		if p.wantMD5, err = base64.StdEncoding.DecodeString(values[0]); err != nil || len(p.wantMD5) != md5.Size {
			return nil, errInvalidDigest
		}
	}
	trailer := strings.ToLower(c.header.Get("X-Amz-Trailer"))
	switch mode := c.signed.payload; {
	case trailer != "" && (mode != signedChunksTrailer && mode != unsignedChunksTrailer || want.algorithm == nil || trailer != want.header()):
		return nil, errInvalidRequest.saying("This body cannot have the trailer %.80s.", trailer)
	case mode == signedChunks, mode == signedChunksTrailer, mode == unsignedChunksTrailer:
		p.chunks = newChunkReader(c.client, c.signed, trailer)
		if p.size, err = decodedLength(c.header); err != nil {
			return nil, err
		}
	case c.header.Get("X-Amz-Decoded-Content-Length") != "":
		// Going on would store the framing as content.
		return nil, errInvalidRequest.saying("An aws-chunked body needs a STREAMING- value in x-amz-content-sha256.")
	case mode != unsignedPayload:
		if p.wantSHA256, err = hex.DecodeString(mode); err != nil || len(p.wantSHA256) != sha256.Size {
			return nil, errInvalidArgument.saying("x-amz-content-sha256 cannot be %.80q.", mode)
		}
		p.sha256 = sha256.New()
	}
	if want.algorithm != nil {
		if p.sum = want.new(); want.name == "SHA256" && p.sha256 != nil {
			p.sum = p.sha256
		}
	}
	return p, nil
}

func decodedLength(header http.Header) (int64, error) {
	text := header.Get("X-Amz-Decoded-Content-Length")
	if text == "" {
		return -1, nil
	}
	size, err := strconv.ParseUint(text, 10, 63)
	if err != nil {
		return 0, errInvalidArgument.saying("x-amz-decoded-content-length cannot be %.80q.", text)
	}
	return int64(size), nil
}

// bodyChecksum returns the checksum that the request announces for its body, in a header or a
// trailer. required, if not nil, is the algorithm that it must have.
func bodyChecksum(header http.Header, required *algorithm) (checksum, error) {
	sum, err := headerChecksum(header)
	if err != nil {
		return sum, err
	}
	if sum.algorithm != nil {
		if raw, err := base64.StdEncoding.DecodeString(sum.value); err != nil || len(raw) != sum.new().Size() {
			return sum, errInvalidRequest.saying("The value of %s is not a %s in base64.", sum.header(), sum.name)
		}
	}
	trailed, err := algorithmNamed(strings.TrimPrefix(strings.ToLower(header.Get("X-Amz-Trailer")), checksumPrefix))
	if err != nil {
		return sum, err
	} else if trailed != nil && sum.algorithm != nil {
		return sum, errTwoChecksums
	}
	named, err := algorithmNamed(cmp.Or(header.Get("X-Amz-Sdk-Checksum-Algorithm"), header.Get("X-Amz-Checksum-Algorithm")))
	if err != nil {
		return sum, err
	}
	if sum.algorithm = cmp.Or(sum.algorithm, trailed, required, named); required != nil && sum.algorithm != required {
		return sum, errInvalidRequest.saying("The upload was created with %s checksums, not %s.", required.name, sum.name)
	}
	return sum, nil
}

// openBody is openPayload with the checksum that the request announces.
func (c *call) openBody(required *algorithm) (*payload, error) {
	want, err := bodyChecksum(c.header, required)
	if err != nil {
		return nil, err
	}
	return c.openPayload(want)
}

func (p *payload) Read(dst []byte) (int, error) {
	if p.err != nil {
		return 0, p.err
	}
	// Only the first read sends "100 Continue", so a request refused before it sends no body.
	if p.reader == nil {
		p.start()
	}
	n, err := p.reader.Read(dst)
	if p.read += int64(n); p.size >= 0 && (p.read > p.size || isEnd(err) && p.read < p.size) {
		n, err = 0, errIncompleteBody
	} else if isEnd(err) {
		err = cmp.Or(p.verify(), err)
	}
	p.err = err
	return n, err
}

func (p *payload) start() {
	hashes := []hash.Hash{p.md5}
	if p.sha256 != nil {
		hashes = append(hashes, p.sha256)
	}
	if p.sum != nil && p.sum != p.sha256 {
		hashes = append(hashes, p.sum)
	}
	var from io.Reader = p.client
	if p.chunks != nil {
		from = p.chunks
	}
	p.reader = newHashingReader(from, hashes)
}

func (p *payload) verify() error {
	if p.sha256 != nil && !bytes.Equal(p.sha256.Sum(nil), p.wantSHA256) {
		return errBadSHA256
	}
	if p.wantMD5 != nil && !bytes.Equal(p.md5.Sum(nil), p.wantMD5) {
		return errBadDigest.saying("The body does not match its Content-MD5.")
	}
	if p.sum == nil {
		return nil
	}
	want := p.checksum.value
	if p.chunks != nil {
		want = cmp.Or(want, p.chunks.trailer)
	}
	if p.checksum.value = toBase64(p.sum.Sum(nil)); want != "" && want != p.checksum.value {
		return errBadDigest.saying("The body does not match its %s checksum.", p.checksum.name)
	}
	return nil
}

// etag and attrs are for a body that has ended well.
func (p *payload) etag() string { return hex.EncodeToString(p.md5.Sum(nil)) }

func (p *payload) attrs(others map[string]string) map[string]string {
	return withSums(others, p.etag(), p.checksum)
}

// close ends the reading. err is how its consumer fared, and close returns the error to
// answer with: a broken body also cancels the request, which is all that the consumer may have seen.
func (p *payload) close(err error) error {
	if p.reader != nil {
		p.client.stopReading()
		p.reader.close()
	}
	if err == nil {
		return nil
	} else if p.err != nil && !isEnd(p.err) {
		return p.err
	}
	return cmp.Or(p.client.broken, err)
}
