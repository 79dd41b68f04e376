package api

import (
	"io"
	"net/http"
	"path"
	"strconv"
	"strings"

	"github.com/usnode/usnode/market"
)

const (
	metafilesPath = "/metafiles/"
	contractsPath = "/contracts/"
)

func (s *Server) exportMetafile(w http.ResponseWriter, r *http.Request) error {
	name := strings.TrimPrefix(r.URL.Path, metafilesPath)
	return sendAttachment(w, path.Base(name)+".usa", func(to io.Writer) error { return s.Renter.Export(r.Context(), name, to) })
}

func (s *Server) importMetafile(w http.ResponseWriter, r *http.Request) error {
	info, err := s.Renter.Import(r.Context(), strings.TrimPrefix(r.URL.Path, metafilesPath), r.Body)
	if err == nil {
		writeJSON(w, http.StatusOK, fileOf(info))
	}
	return err
}

func (s *Server) exportContract(w http.ResponseWriter, r *http.Request) error {
	text := strings.TrimPrefix(r.URL.Path, contractsPath)
	id, err := strconv.ParseUint(text, 10, 64)
	if digits, isHex := strings.CutPrefix(text, "0x"); isHex {
		id, err = strconv.ParseUint(digits, 16, 64)
	}
	if err != nil {
		return invalid("%.50q is not a contract's id", text)
	}
	return sendAttachment(w, strconv.FormatUint(id, 10)+".contract", func(to io.Writer) error {
		return s.Renter.ExportContract(r.Context(), market.ContractID(id), to)
	})
}

func (s *Server) importContract(w http.ResponseWriter, r *http.Request) error {
	info, err := s.Renter.ImportContract(r.Context(), r.Body)
	if err == nil {
		writeJSON(w, http.StatusOK, rentedContractOf(info))
	}
	return err
}

// sendAttachment commits to success at the first byte, and breaks the connection on a later error.
func sendAttachment(w http.ResponseWriter, filename string, write func(io.Writer) error) error {
	a := &attachment{w: w, filename: filename}
	err := write(a)
	if err != nil && a.begun {
		panic(http.ErrAbortHandler)
	}
	return err
}

type attachment struct {
	w        http.ResponseWriter
	filename string
	begun    bool
}

func (a *attachment) Write(p []byte) (int, error) {
	if !a.begun {
		a.begun = true
		markAttachment(a.w.Header(), a.filename)
	}
	return a.w.Write(p)
}
