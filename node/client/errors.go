package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"net/url"

	"github.com/ethereum/go-ethereum/rpc"
)

// The codes of an Error. They never change meaning.
const (
	CodeInvalidParams     = -32602 // a bad name, value or file
	CodeInternal          = -32000 // anything without a code of its own
	CodeReverted          = 3      // the chain refused a transaction
	CodeUnauthorized      = 1001   // no token, or a wrong one
	CodeForbidden         = 1002   // the read-only token, or a foreign origin or Host header
	CodeWrongRole         = 1003   // a renter's method on a host, or the reverse
	CodeTooLarge          = 1004   // past a limit on requests
	CodeNotFound          = 1005
	CodeChanged           = 1006 // the file is not the version that the request named
	CodeBadRange          = 1007 // the range starts past the file's end
	CodeNotReady          = 1008 // still catching up or recovering, or shutting down
	CodeChainUnavailable  = 1009
	CodeInsufficientFunds = 1010
	CodeOverBudget        = 1011
	CodeTooFewHosts       = 1012
	CodeGasReserve        = 1013 // a host's send would take coins that its proofs need
)

const maxErrorSize = 64 << 10

// An Error is the daemon's refusal of a request. Its Message may hold a stranger's text.
type Error struct {
	Code    int    `json:"code"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return e.Message }

// ErrorCode implements go-ethereum's rpc.Error.
func (e *Error) ErrorCode() int { return e.Code }

// HasCode reports whether err is, or wraps, an Error with this code.
func HasCode(err error, code int) bool {
	refusal, ok := errors.AsType[*Error](err)
	return ok && refusal.Code == code
}

func (c *Client) explain(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if ctx.Err() != nil {
		return context.Cause(ctx)
	}
	if refusal, ok := errors.AsType[rpc.HTTPError](err); ok {
		return bodyError(refusal.StatusCode, refusal.Body)
	}
	var refusal rpc.Error
	if errors.As(err, &refusal) {
		return &Error{Code: refusal.ErrorCode(), Message: refusal.Error()}
	}
	if op, ok := errors.AsType[*net.OpError](err); ok && op.Op == "dial" {
		return fmt.Errorf("%w at %s: %w", ErrNoDaemon, c.url, op.Err)
	}
	if broken, ok := errors.AsType[*url.Error](err); ok {
		return fmt.Errorf("the connection to the daemon broke: %w", broken.Err)
	}
	return err
}

func responseError(response *http.Response) error {
	body, _ := io.ReadAll(io.LimitReader(response.Body, maxErrorSize)) // the status says enough without it
	return bodyError(response.StatusCode, body)
}

func bodyError(status int, body []byte) error {
	var answer struct{ Error *Error }
	if json.Unmarshal(body, &answer) == nil && answer.Error != nil {
		return answer.Error
	}
	return &Error{Code: CodeInternal, Message: fmt.Sprintf("the API answered %d %s: %.200q", status, http.StatusText(status), body)}
}
