package api

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"sync"
	"time"

	"github.com/ethereum/go-ethereum/rpc"
	"github.com/gorilla/websocket"
)

const socketProtocol = "usnode"

func isSocket(r *http.Request) bool {
	return r.URL.Path == "/" && r.Method == http.MethodGet && websocket.IsWebSocketUpgrade(r)
}

// serveSocket does without go-ethereum's handler, which can neither name a subprotocol nor redirect a call.
func (e *endpoint) serveSocket(w http.ResponseWriter, r *http.Request) error {
	upgrader := websocket.Upgrader{CheckOrigin: func(*http.Request) bool { return true }} // checkSite has
	// A browser drops a socket on which none of its subprotocols was chosen.
	if offered := websocket.Subprotocols(r); slices.Contains(offered, socketProtocol) {
		upgrader.Subprotocols = []string{socketProtocol}
	} else if len(offered) > 0 {
		upgrader.Subprotocols = offered[:1]
	}
	if x, ok := w.(*exchange); ok {
		w = x.Unwrap()
	}
	conn, err := upgrader.Upgrade(w, r, nil)
	if err != nil {
		return nil //nolint:nilerr // Upgrade has answered
	}
	conn.SetReadLimit(maxRequest)
	s := &socket{Conn: conn, e: e}
	conn.SetPongHandler(func(string) error { return s.extend() })

	ctx, cancel := context.WithCancel(r.Context())
	var pinging sync.WaitGroup
	pinging.Go(func() { s.ping(ctx) })
	e.rpc.ServeCodec(rpc.NewCodec(s), 0)
	cancel()
	pinging.Wait()
	return nil
}

// A socket is a WebSocket as a stream of JSON values. The codec writes one message at a time.
type socket struct {
	*websocket.Conn
	e      *endpoint
	unread []byte
}

func (s *socket) extend() error { return s.SetReadDeadline(time.Now().Add(s.e.s.Stall)) }

// ping finds out a client that has vanished, and closes the socket when ctx ends.
func (s *socket) ping(ctx context.Context) {
	defer s.Close()
	ticker := time.NewTicker(s.e.s.Stall / 4)
	defer ticker.Stop()
	for {
		select {
		case <-ctx.Done():
			_ = s.WriteControl(websocket.CloseMessage, websocket.FormatCloseMessage(websocket.CloseGoingAway, ""), time.Now().Add(time.Second/4))
			return
		case <-ticker.C:
			// If this is not sent, the missing pong ends the socket.
			_ = s.WriteControl(websocket.PingMessage, nil, time.Now().Add(time.Second))
		}
	}
}

func (s *socket) Read(p []byte) (int, error) {
	if len(s.unread) == 0 {
		if err := s.extend(); err != nil {
			return 0, err
		}
		_, message, err := s.ReadMessage()
		if err != nil {
			return 0, err
		}
		// A value that ran on into later messages could outgrow the limit.
		if !json.Valid(message) {
			return 0, errors.New("the message is not JSON")
		}
		s.unread = append(s.e.redirect(message), '\n')
	}
	n := copy(p, s.unread)
	s.unread = s.unread[n:]
	return n, nil
}

func (s *socket) Write(p []byte) (int, error) {
	if err := s.WriteMessage(websocket.TextMessage, p); err != nil {
		return 0, err
	}
	return len(p), nil
}
