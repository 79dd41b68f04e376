package s3

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"math/rand/v2"
	"net"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	v4 "github.com/aws/aws-sdk-go-v2/aws/signer/v4"
	sdk "github.com/aws/aws-sdk-go-v2/service/s3"
	"github.com/aws/smithy-go"

	"github.com/usnode/usnode/internal/config"
	"github.com/usnode/usnode/node/internal/host"
	"github.com/usnode/usnode/node/internal/renter"
	"github.com/usnode/usnode/node/internal/renter/files"
	"github.com/usnode/usnode/node/internal/renter/policy"
	"github.com/usnode/usnode/node/internal/role"
	"github.com/usnode/usnode/node/internal/role/roletest"
)

// A world is a real market with three hosts, and a renter that serves S3.
type world struct {
	market     *roletest.Market
	stopHosts  []func()
	stopRenter func()
	renter     *renter.Renter
	env        role.Env // the renter's
	keys       aws.Credentials
	plain, tls *httptest.Server
	impatient  *httptest.Server // it gives up on a stalled client soon
	serving    atomic.Int64     // requests under way
	buckets    atomic.Int64
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func settings(all ...string) func(*config.Config) {
	return func(c *config.Config) {
		for _, setting := range all {
			key, value, _ := strings.Cut(setting, "=")
			must(0, config.Set(c, key, value))
		}
	}
}

func newWorld(t *testing.T) *world {
	w := &world{market: roletest.NewMarket(t)}
	for range 3 {
		env := w.market.Env(t, settings("chain.poll=250ms", "host.daily_bid_gas=1 ETH", "host.contract_fee=0.0005 ETH"))
		w.stopHosts = append(w.stopHosts, w.run(t, must(host.Open(t.Context(), env)), env))
		roletest.Eventually(t, "the host has registered", func() bool { _, err := env.Ledger.Host(env.Keys.Address()); return err == nil })
	}
	w.startRenter(t, w.market.Env(t, settings("renter.budget=10 ETH", "renter.data_shards=2", "renter.parity_shards=1",
		"renter.contract_size=2 GB", "renter.auction_time=2m", "renter.tick=200ms", "renter.contract_fee=0.005 ETH", "s3.spool_delay=1h")))
	return w
}

func (w *world) run(t *testing.T, r interface {
	Run(context.Context)
	Close() error
}, env role.Env) (stop func()) {
	ctx, cancel := context.WithCancel(context.Background())
	var running sync.WaitGroup
	running.Go(func() { r.Run(ctx) })
	stop = sync.OnceFunc(func() {
		cancel()
		running.Wait()
		if err := r.Close(); err != nil {
			t.Error(err)
		}
		w.market.Stop(env)
	})
	t.Cleanup(stop)
	return stop
}

func (w *world) startRenter(t *testing.T, env role.Env) {
	w.renter, w.env = must(renter.Open(t.Context(), env)), env
	w.stopRenter = w.run(t, w.renter, env)
	roletest.Eventually(t, "the renter is ready", func() bool { return must(w.renter.Status(t.Context())).Ready })
	cfg := Config{Domain: "localhost", Log: env.Log}
	cfg.AccessKey, cfg.SecretKey = Credentials(env.Keys)
	if w.plain == nil { // a recovered renter must take the first one's keys
		w.keys = aws.Credentials{AccessKeyID: cfg.AccessKey, SecretAccessKey: cfg.SecretKey}
	}
	serve := func(start func(http.Handler) *httptest.Server, stallLimit time.Duration) *httptest.Server {
		g := NewHandler(w.renter.Files, w.renter.Multiparts, cfg).(*gateway)
		g.stallLimit = stallLimit
		s := start(http.HandlerFunc(func(rw http.ResponseWriter, req *http.Request) {
			w.serving.Add(1)
			defer w.serving.Add(-1)
			g.ServeHTTP(rw, req)
		}))
		t.Cleanup(s.Close)
		return s
	}
	w.plain, w.tls = serve(httptest.NewServer, time.Minute), serve(httptest.NewTLSServer, time.Minute)
	w.impatient = serve(httptest.NewServer, time.Second)
}

// client is the SDK with the checksums that its own configuration loader turns on.
func (w *world) client(server *httptest.Server, edits ...func(*sdk.Options)) *sdk.Client {
	transport := server.Client().Transport.(*http.Transport).Clone()
	transport.DisableCompression = true
	transport.DialContext = func(ctx context.Context, network, _ string) (net.Conn, error) {
		return new(net.Dialer).DialContext(ctx, network, server.Listener.Addr().String())
	}
	return sdk.New(sdk.Options{
		Region: "eu-west-3", BaseEndpoint: &server.URL, UsePathStyle: true, HTTPClient: &http.Client{Transport: transport},
		Credentials: static(w.keys), Retryer: aws.NopRetryer{},
		RequestChecksumCalculation: aws.RequestChecksumCalculationWhenSupported,
		ResponseChecksumValidation: aws.ResponseChecksumValidationWhenSupported,
	}, edits...)
}

func static(keys aws.Credentials) aws.CredentialsProviderFunc {
	return func(context.Context) (aws.Credentials, error) { return keys, nil }
}

// A bucket is one test's own.
type bucket struct {
	*testing.T
	*world
	s3   *sdk.Client
	name *string
}

func (w *world) newBucket(t *testing.T) *bucket {
	b := &bucket{t, w, w.client(w.plain), new(fmt.Sprintf("bucket-%02d", w.buckets.Add(1)))}
	b.ok(b.s3.CreateBucket(t.Context(), &sdk.CreateBucketInput{Bucket: b.name}))
	return b
}

func (b *bucket) ok(_ any, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

func (b *bucket) equal(what string, got, want any) {
	b.Helper()
	if g, w := fmt.Sprint(got), fmt.Sprint(want); g != w {
		b.Errorf("%s: got %.300q, want %.300q", what, g, w)
	}
}

// code is the outcome of a call of the SDK: S3's error code, or "OK".
func code(_ any, err error) string {
	if e, ok := errors.AsType[smithy.APIError](err); ok {
		return e.ErrorCode()
	} else if err != nil {
		return err.Error()
	}
	return "OK"
}

func content(seed byte, size int) []byte {
	data := make([]byte, size)
	_, _ = rand.NewChaCha8([32]byte{seed}).Read(data)
	return data
}

func (b *bucket) put(key string, data []byte) *sdk.PutObjectOutput {
	b.Helper()
	out, err := b.s3.PutObject(b.Context(), &sdk.PutObjectInput{Bucket: b.name, Key: &key, Body: bytes.NewReader(data)})
	b.ok(out, err)
	return out
}

// putNative stores a file as the command line does.
func (b *bucket) putNative(name string, data []byte) {
	b.Helper()
	b.ok(b.renter.Files.Put(b.Context(), files.Upload{Name: name, Size: int64(len(data)), Body: bytes.NewReader(data)}, policy.Coding{}))
}

func (b *bucket) has(key string, want []byte) *sdk.GetObjectOutput {
	b.Helper()
	out, err := b.s3.GetObject(b.Context(), &sdk.GetObjectInput{Bucket: b.name, Key: &key})
	b.ok(out, err)
	defer out.Body.Close()
	got, err := io.ReadAll(out.Body)
	if err != nil || !bytes.Equal(got, want) {
		b.Fatalf("%q: got %d bytes (%v) that differ from the %d put", key, len(got), err, len(want))
	}
	return out
}

// request is signed by the SDK's signer. Headers are "Name: value", and path follows the bucket.
func (b *bucket) request(method, path string, body []byte, headers ...string) *http.Request {
	return b.requestAt(time.Now(), method, path, body, headers...)
}

func (b *bucket) requestAt(at time.Time, method, path string, body []byte, headers ...string) *http.Request {
	req := must(http.NewRequestWithContext(b.Context(), method, b.plain.URL+"/"+*b.name+path, bytes.NewReader(body)))
	req.Header.Set("X-Amz-Content-Sha256", sha256Hex(string(body)))
	for _, header := range headers {
		name, value, _ := strings.Cut(header, ": ")
		req.Header.Set(name, value)
	}
	b.ok(nil, v4.NewSigner().SignHTTP(b.Context(), b.keys, req, req.Header.Get("X-Amz-Content-Sha256"), "s3", region, at,
		func(o *v4.SignerOptions) { o.DisableURIPathEscaping = true }))
	return req
}

type answer struct {
	outcome string // the status, and S3's code if there is one
	header  http.Header
	body    string
}

func (b *bucket) send(req *http.Request) answer {
	b.Helper()
	return b.receive(b.plain.Client().Transport.RoundTrip(req))
}

func (b *bucket) receive(resp *http.Response, err error) answer {
	b.Helper()
	b.ok(resp, err)
	defer resp.Body.Close()
	body, err := io.ReadAll(resp.Body)
	b.ok(body, err)
	var refusal struct{ Code string }
	if resp.StatusCode >= 400 && len(body) > 0 {
		b.ok(nil, xml.Unmarshal(body, &refusal))
	}
	return answer{strings.TrimSpace(fmt.Sprint(resp.StatusCode, " ", refusal.Code)), resp.Header, string(body)}
}

func (b *bucket) expect(outcome, method, path, body string, headers ...string) answer {
	b.Helper()
	a := b.send(b.request(method, path, []byte(body), headers...))
	b.equal(fmt.Sprintf("%s %.60s %.100q", method, path, headers), a.outcome, outcome)
	return a
}

// TestGateway shares one world, which its last two steps take apart.
func TestGateway(t *testing.T) {
	w := newWorld(t)
	for _, test := range []struct {
		name string
		run  func(*bucket)
	}{
		{"objects", testObjects}, {"names", testNames}, {"checksums", testChecksums}, {"ranges and conditions", testReads},
		{"conditional writes", testConditionalWrites}, {"copy", testCopy}, {"batch delete", testBatchDelete},
		{"buckets", testBuckets}, {"native files", testNativeFiles}, {"listing", testListing},
		{"multipart", testMultipart}, {"multipart checksums", testMultipartChecksums}, {"listing uploads", testListUploads},
		{"signatures", testSignatures}, {"presigned URLs", testPresigned}, {"spoiled bodies", testSpoiledBodies},
		{"signed chunks", testSignedChunks}, {"cut and stalled clients", testBrokenClients}, {"unsupported", testUnsupported},
	} {
		t.Run(test.name, func(t *testing.T) { test.run(w.newBucket(t)) })
	}
	testRecovery(w.newBucket(t))
	testLostHosts(w.newBucket(t))
}
