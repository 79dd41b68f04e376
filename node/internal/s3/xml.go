package s3

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
	"time"
)

const (
	namespace = "http://s3.amazonaws.com/doc/2006-03-01/"
	// These leave room for 1,000 keys that are all escapes, and for 10,000 parts with checksums.
	maxXMLBytes = 6 << 20
	maxXMLTags  = 100_000
)

// readXML reads and verifies the whole body, and closes it. An empty one leaves into as it is.
func readXML(p *payload, into any) error {
	if p.size > maxXMLBytes {
		return errMessageTooLong
	}
	data, err := io.ReadAll(io.LimitReader(p, maxXMLBytes+1))
	if err := p.close(err); err != nil || len(data) == 0 {
		return err
	}
	return parseXML(data, into)
}

func parseXML(data []byte, into any) error {
	if len(data) > maxXMLBytes || bytes.Count(data, []byte("<")) > maxXMLTags {
		return errMessageTooLong
	}
	if err := xml.Unmarshal(data, into); err != nil {
		return errMalformedXML.saying("The XML body cannot be parsed: %.200s.", err.Error())
	}
	return nil
}

// reply answers with v as the content of the element root.
func (c *call) reply(root string, v any) error {
	c.writeXML(http.StatusOK, rooted{root, v})
	return nil
}

type rooted struct {
	name    string
	content any
}

func (r rooted) MarshalXML(e *xml.Encoder, _ xml.StartElement) error {
	return e.EncodeElement(r.content, xml.StartElement{Name: xml.Name{Space: namespace, Local: r.name}})
}

func (c *call) writeXML(status int, v any) {
	body := bytes.NewBufferString(xml.Header)
	if err := xml.NewEncoder(body).Encode(v); err != nil {
		c.abort(err)
	}
	c.set("Content-Type", "application/xml")
	c.set("Content-Length", strconv.Itoa(body.Len()))
	c.client.WriteHeader(status)
	if _, err := body.WriteTo(c.client); err != nil {
		c.logFailure(err, false)
	}
}

// abort breaks the connection, which is the only way left to fail once an answer has begun.
func (c *call) abort(err error) {
	c.logFailure(err, true)
	panic(http.ErrAbortHandler)
}

// exact is a name in an answer. encoding/xml would replace the characters that XML 1.0 lacks,
// and so name another object. S3 writes references to them, which make a strict client ask
// again with encoding-type=url.
type exact string

func (s exact) MarshalXML(e *xml.Encoder, start xml.StartElement) error {
	var text strings.Builder
	for _, r := range s {
		if r < ' ' || r == '<' || r == '>' || r == '&' || r == 0xfffe || r == 0xffff {
			fmt.Fprintf(&text, "&#x%x;", r)
		} else {
			text.WriteRune(r)
		}
	}
	return e.EncodeElement(struct {
		Text string `xml:",innerxml"`
	}{text.String()}, start)
}

// xmlTime has whole seconds, so that it agrees with Last-Modified.
func xmlTime(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05") + ".000Z" }

// An element is one whose name varies, or is not known.
type element struct {
	XMLName xml.Name
	Value   string `xml:",chardata"`
}

func (c checksum) elements() []element {
	if c.algorithm == nil {
		return nil
	}
	return []element{{xml.Name{Local: "Checksum" + c.name}, c.value}}
}

type owner struct{ ID, DisplayName string }

func (g *gateway) owner() *owner { return &owner{sha256Hex(g.AccessKey), "usnode"} }
