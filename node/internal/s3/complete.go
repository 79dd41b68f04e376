package s3

import (
	"cmp"
	"crypto/md5"
	"encoding/base64"
	"encoding/hex"
	"encoding/xml"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/usnode/usnode/node/internal/renter/files"
)

const minPartSize = 5 << 20

type completeRequest struct {
	XMLName xml.Name     `xml:"CompleteMultipartUpload"`
	Parts   []chosenPart `xml:"Part"`
}

type chosenPart struct {
	PartNumber int
	ETag       string
	Checksums  []element `xml:",any"`
}

func (c *call) completeUpload() error {
	m, _, err := c.upload()
	if err != nil {
		return err
	}
	// Here a checksum header is the whole object's, and not the body's.
	claimed, err := headerChecksum(c.header)
	if err != nil {
		return err
	}
	body, err := c.openPayload(checksum{})
	if err != nil {
		return err
	}
	var request completeRequest
	if err := readXML(body, &request); err != nil {
		return err
	}
	var attrs map[string]string
	err = c.multiparts.CompleteMultipart(c.ctx, m.ID, func(m files.Multipart, stored []files.Part, current *files.FileInfo) ([]int, map[string]string, error) {
		parts, err := request.choose(stored)
		if err != nil {
			return nil, nil, err
		}
		if attrs, err = c.joinedAttrs(m, parts, claimed); err != nil {
			return nil, nil, err
		}
		numbers := make([]int, len(parts))
		for i, p := range parts {
			numbers[i] = p.Number
		}
		return numbers, attrs, c.mayReplace(current)
	})
	if err != nil {
		return err
	}
	sum := storedChecksum(attrs)
	result := struct {
		Location     string
		Bucket, Key  exact
		ETag         string
		Checksum     []element
		ChecksumType string `xml:",omitempty"`
	}{"http://" + c.req.Host + c.req.URL.EscapedPath(), exact(c.bucket), exact(c.key), quoted(attrs[etagAttr]), sum.elements(), ""}
	if sum.algorithm != nil {
		result.ChecksumType = sum.kind()
	}
	return c.reply("CompleteMultipartUploadResult", result)
}

// choose returns the stored parts that the request lists, if each is as the client believes.
func (r completeRequest) choose(stored []files.Part) (parts []files.Part, err error) {
	if len(r.Parts) == 0 {
		return nil, errMalformedXML.saying("List at least one part.")
	}
	for i, want := range r.Parts {
		if i > 0 && want.PartNumber <= r.Parts[i-1].PartNumber {
			return nil, errInvalidPartOrder
		}
		at, found := slices.BinarySearchFunc(stored, want.PartNumber, func(p files.Part, n int) int { return cmp.Compare(p.Number, n) })
		if !found || stored[at].Attrs[etagAttr] != unquoted(want.ETag) {
			return nil, errInvalidPart.saying("There is no part %d with that ETag.", want.PartNumber)
		}
		for _, sum := range want.Checksums {
			name, isSum := strings.CutPrefix(sum.XMLName.Local, "Checksum")
			if isSum && sum.Value != "" && sum.Value != stored[at].Attrs[checksumPrefix+strings.ToLower(name)] {
				return nil, errInvalidPart.saying("Part %d does not have that %.20s checksum.", want.PartNumber, name)
			}
		}
		parts = append(parts, stored[at])
	}
	if slices.ContainsFunc(parts[:len(parts)-1], func(p files.Part) bool { return p.Size < minPartSize }) {
		return nil, errEntityTooSmall
	}
	return parts, nil
}

// joinedAttrs returns the attributes of the object that the parts make, if it is as the request claims.
func (c *call) joinedAttrs(m files.Multipart, parts []files.Part, claimed checksum) (map[string]string, error) {
	var size int64
	digests := md5.New()
	for _, p := range parts {
		digest, err := hex.DecodeString(p.Attrs[etagAttr])
		if err != nil {
			return nil, fmt.Errorf("the ETag of part %d: %w", p.Number, err)
		}
		digests.Write(digest)
		size += p.Size
	}
	if text := c.header.Get("X-Amz-Mp-Object-Size"); text != "" && text != strconv.FormatInt(size, 10) {
		return nil, errInvalidRequest.saying("The parts have %d bytes, which x-amz-mp-object-size does not say.", size)
	}
	sum, err := c.joinedChecksum(m, parts, claimed)
	return withSums(m.Attrs, fmt.Sprintf("%x-%d", digests.Sum(nil), len(parts)), sum), err
}

func (c *call) joinedChecksum(m files.Multipart, parts []files.Part, claimed checksum) (checksum, error) {
	a, err := algorithmNamed(m.Attrs[algorithmAttr])
	if a = cmp.Or(a, claimed.algorithm); a == nil || err != nil {
		return checksum{}, err
	}
	asked := c.header.Get(kindAttr)
	kind, err := checksumKind(a, cmp.Or(m.Attrs[kindAttr], asked))
	if err != nil {
		return checksum{}, err
	} else if asked != "" && asked != kind {
		return checksum{}, errBadDigest.saying("The upload was created with a %s checksum.", kind)
	}
	var crc []byte
	ofSums := a.new()
	for _, p := range parts {
		raw, err := base64.StdEncoding.DecodeString(p.Attrs[a.header()])
		if err != nil || len(raw) != ofSums.Size() {
			return checksum{}, errInvalidRequest.saying("Part %d was uploaded with no %s checksum.", p.Number, a.name)
		}
		if ofSums.Write(raw); kind == fullObject {
			crc = a.joinCRC(crc, raw, p.Size)
		}
	}
	sum, count := checksum{a, toBase64(crc)}, "-"+strconv.Itoa(len(parts))
	if kind == composite {
		sum.value = toBase64(ofSums.Sum(nil)) + count
	}
	if claimed.algorithm != nil && claimed != sum && (checksum{claimed.algorithm, claimed.value + count}) != sum {
		return checksum{}, errBadDigest.saying("The parts do not match the object's %s checksum.", claimed.name)
	}
	return sum, nil
}
