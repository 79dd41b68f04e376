package api

import (
	"context"
	"errors"
	"fmt"
	"math"
	"mime"
	"net/http"
	"path"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/usnode/usnode/node/client"
	"github.com/usnode/usnode/node/internal/renter/files"
)

const filesPath = "/files/"

// A span is the part of a file that a request asks for.
type span struct {
	offset, length int64
	partial        bool
}

// parseRange reads one range of bytes. It ignores other units, and several ranges, as HTTP allows.
func parseRange(header string, size int64) (span, error) {
	whole := span{length: size}
	spec, ok := strings.CutPrefix(header, "bytes=")
	if !ok || strings.Contains(spec, ",") {
		return whole, nil
	}
	firstText, lastText, ok := strings.Cut(strings.TrimSpace(spec), "-")
	first, hasFirst := position(firstText)
	last, hasLast := position(lastText)
	switch {
	case ok && firstText == "" && hasLast:
		first, last = size-min(last, size), math.MaxInt64
	case ok && hasFirst && lastText == "":
		last = math.MaxInt64
	case !ok || !hasFirst || !hasLast || last < first:
		return whole, invalid(`the Range %.100q is not like "bytes=0-99"`, header)
	}
	if size == 0 && first == 0 {
		return whole, nil
	} else if first >= size {
		return whole, refuse(client.CodeBadRange, "the range starts at byte %d, and the file has %d", first, size)
	}
	return span{offset: first, length: min(last, size-1) - first + 1, partial: true}, nil
}

// position takes a number past any file for the largest there is.
func position(text string) (int64, bool) {
	n, err := strconv.ParseUint(text, 10, 63)
	return int64(n), err == nil || errors.Is(err, strconv.ErrRange)
}

func spanOf(w http.ResponseWriter, r *http.Request, f files.FileInfo) (span, error) {
	etag := etagOf(f)
	if wanted := r.Header.Get("If-Match"); wanted != "" && wanted != "*" && !slices.Contains(strings.Fields(strings.ReplaceAll(wanted, ",", " ")), etag) {
		return span{}, refuse(client.CodeChanged, "%q has changed", f.Name)
	}
	if wanted := r.Header.Get("If-Range"); wanted != "" && wanted != etag {
		return span{length: f.Size}, nil
	}
	part, err := parseRange(r.Header.Get("Range"), f.Size)
	if client.HasCode(err, client.CodeBadRange) {
		w.Header().Set("Content-Range", fmt.Sprintf("bytes */%d", f.Size))
	}
	return part, err
}

func (s *Server) download(w http.ResponseWriter, r *http.Request) error {
	ctx, name := r.Context(), strings.TrimPrefix(r.URL.Path, filesPath)
	for {
		info, err := s.Renter.Lookup(ctx, name)
		if err != nil {
			return err
		}
		part, err := spanOf(w, r, info)
		if err != nil {
			return err
		}
		if r.Method == http.MethodHead {
			writeFileHeader(w, info, part)
			return nil
		}
		d, err := s.Renter.Read(ctx, name, part.offset, part.length)
		if err != nil {
			return err
		}
		if etagOf(d.File) == etagOf(info) {
			return s.stream(ctx, w, d, part)
		}
		// It was replaced in between, so the range must be judged again.
		if err := d.Close(); err != nil {
			return err
		}
	}
}

func (s *Server) stream(ctx context.Context, w http.ResponseWriter, d *files.Download, part span) error {
	defer d.Close()
	t := s.transfers.start("download", d.File.Name, d.Length)
	if err := d.Wait(); err != nil {
		return t.end(err)
	}
	writeFileHeader(w, d.File, part)
	sent, err := d.WriteTo(countingWriter{w, t})
	if sent == d.Length {
		err = nil // a client may hang up as soon as it has the last byte
	}
	if t.end(err) != nil {
		if ctx.Err() == nil {
			s.Log.Warn("a download broke off", "name", d.File.Name, "err", err)
		}
		// Only a broken connection tells every client that the body is not whole.
		panic(http.ErrAbortHandler)
	}
	return nil
}

func writeFileHeader(w http.ResponseWriter, info files.FileInfo, part span) {
	f, h := fileOf(info), w.Header()
	markAttachment(h, path.Base(f.Name))
	h.Set("Accept-Ranges", "bytes")
	h.Set("ETag", f.ETag)
	h.Set("Last-Modified", f.ModTime.Format(http.TimeFormat))
	h.Set("Usnode-Kind", f.Kind)
	h.Set("Usnode-Size", strconv.FormatInt(info.Size, 10))
	h.Set("Usnode-Mode", fmt.Sprintf("%o", f.Mode))
	h.Set("Usnode-Mtime", f.ModTime.Format(time.RFC3339Nano))
	h.Set("Content-Length", strconv.FormatInt(part.length, 10))
	if part.partial {
		h.Set("Content-Range", fmt.Sprintf("bytes %d-%d/%d", part.offset, part.offset+part.length-1, info.Size))
		w.WriteHeader(http.StatusPartialContent)
	}
}

// markAttachment keeps a stored page from running on the dashboard's origin.
func markAttachment(h http.Header, filename string) {
	h.Set("Content-Type", "application/octet-stream")
	h.Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": filename}))
	h.Set("Content-Security-Policy", "default-src 'none'; sandbox")
	h.Set("Referrer-Policy", "no-referrer")
}
