package s3

import (
	"crypto/sha1"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"hash"
	"hash/crc32"
	"net/http"
	"strings"

	"github.com/minio/crc64nvme"
)

const (
	checksumPrefix = "x-amz-checksum-"
	// The kinds of checksum: of the content, or of the checksums of its parts.
	fullObject = "FULL_OBJECT"
	composite  = "COMPOSITE"
)

// An algorithm is a checksum that a client may send.
type algorithm struct {
	name       string
	new        func() hash.Hash
	polynomial uint64 // of a CRC, with its bits reversed
}

var algorithms = []*algorithm{
	{"CRC32", func() hash.Hash { return crc32.NewIEEE() }, crc32.IEEE},
	{"CRC32C", func() hash.Hash { return crc32.New(crc32.MakeTable(crc32.Castagnoli)) }, crc32.Castagnoli},
	{"CRC64NVME", func() hash.Hash { return crc64nvme.New() }, 0x9a6c9329ac4bc9b5},
	{"SHA1", sha1.New, 0},
	{"SHA256", sha256.New, 0},
}

// algorithmNamed returns nil for an empty name.
func algorithmNamed(name string) (*algorithm, error) {
	for _, a := range algorithms {
		if strings.EqualFold(a.name, name) {
			return a, nil
		}
	}
	if name != "" {
		return nil, notImplemented("The checksum " + name)
	}
	return nil, nil
}

// header names the checksum in requests, answers and a file's attributes.
func (a *algorithm) header() string { return checksumPrefix + strings.ToLower(a.name) }

// A checksum is written as S3 does: in base64, and if it is composite with "-PARTS" after that.
// The zero value stands for none.
type checksum struct {
	*algorithm
	value string
}

func (c checksum) kind() string {
	if strings.Contains(c.value, "-") {
		return composite
	}
	return fullObject
}

func (c checksum) addTo(attrs map[string]string) {
	if c.algorithm != nil {
		attrs[c.header()] = c.value
	}
}

func storedChecksum(attrs map[string]string) checksum {
	for _, a := range algorithms {
		if value, ok := attrs[a.header()]; ok {
			return checksum{a, value}
		}
	}
	return checksum{}
}

var errTwoChecksums = errInvalidRequest.saying("The request names more than one checksum.")

func headerChecksum(header http.Header) (found checksum, err error) {
	for _, a := range algorithms {
		for _, value := range header.Values(a.header()) {
			if found.algorithm != nil {
				return checksum{}, errTwoChecksums
			}
			found = checksum{a, value}
		}
	}
	return found, nil
}

func (c *call) setChecksum(sum checksum) {
	if sum.algorithm != nil {
		c.set(sum.header(), sum.value)
		c.set(checksumPrefix+"type", sum.kind())
	}
}

var toBase64 = base64.StdEncoding.EncodeToString

// joinCRC returns the CRC of two texts in a row, from that of each and the second one's length.
// That is first·x^(8·length) + second, modulo the polynomial. An empty first stands for no text.
func (a *algorithm) joinCRC(first, second []byte, length int64) []byte {
	one := uint64(1) << (8*len(second) - 1)
	multiply := func(x, y uint64) (product uint64) {
		for bit := one; bit != 0; bit >>= 1 {
			if x&bit != 0 {
				product ^= y
			}
			y = y>>1 ^ y&1*a.polynomial
		}
		return product
	}
	number := func(b []byte) uint64 { return binary.BigEndian.Uint64(append(make([]byte, 8-len(b), 8), b...)) }
	crc := number(first)
	for power := one >> 8; length > 0; length, power = length>>1, multiply(power, power) {
		if length&1 != 0 {
			crc = multiply(crc, power)
		}
	}
	return binary.BigEndian.AppendUint64(nil, crc^number(second))[8-len(second):]
}
