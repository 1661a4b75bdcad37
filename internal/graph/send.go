package graph

import (
	"bytes"
	"context"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strconv"
	"time"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/patience"

	"github.com/hashicorp/terraform-plugin-log/tflog"
	abstractions "github.com/microsoft/kiota-abstractions-go"
)

const (
	requestTimeout = 100 * time.Second
	// interruptGrace is how long a create in flight may go on after Ctrl-C, so that its id is not lost.
	interruptGrace = 20 * time.Second
	throttleBudget = 5 * time.Minute
	maxFailures    = 8
	maxUnreachable = 5
	maxRedirects   = 5
	maxFlukes      = 3
	maxAnswerBytes = 64 << 20
)

// call is one request, however often it has to be sent.
type call struct {
	request    *abstractions.RequestInformation
	permission string             // named in the error for a 403
	paced      bool               // it counts against the Conditional Access limit
	onlyReads  bool               // it is a POST that is safe to repeat
	limit      *slidingLimit      // another limit that it counts against, or nil
	impatient  bool               // it is not sent again after a time-out
	onSend     func()             // runs just before each attempt
	check      func([]byte) error // refuses a body that was cut short
}

// with turns a builder's GET into a write of ready JSON.
func with(request *abstractions.RequestInformation, method abstractions.HttpMethod, body []byte) *abstractions.RequestInformation {
	request.Method = method
	if body != nil {
		request.SetStreamContentAndContentType(body, "application/json")
	}
	return request
}

type answer struct {
	status int
	header http.Header
	body   []byte
}

func (c *Client) retryAfter(a answer) time.Duration {
	value := a.header.Get("Retry-After")
	if seconds, err := strconv.Atoi(value); err == nil {
		return time.Duration(min(seconds, int(throttleBudget.Seconds()))) * time.Second
	}
	if date, err := http.ParseTime(value); err == nil {
		return min(date.Sub(c.clock.Now()), throttleBudget)
	}
	return 0
}

// retries counts what a call has met, each against its own bound.
type retries struct {
	started                                  time.Time
	failures, throttles, renewals, redirects int
	locations, flukes                        int
}

// send repeats a call until it succeeds or cannot. A POST is repeated only after
// an answer that shows it had no effect; otherwise the error is ambiguous.
func (c *Client) send(ctx context.Context, call call) ([]byte, error) {
	tries := retries{started: c.clock.Now()}
	var last error
	for {
		sent := c.clock.Now()
		request, a, err := c.attempt(ctx, call)
		if err == nil {
			return a.body, nil
		}
		if request == nil || ctx.Err() != nil && !isAmbiguous(err) {
			return nil, withLast(err, last)
		}
		pause, again := c.shouldRetry(ctx, call, request, a, err, &tries)
		lost := c.clock.Now().Sub(sent) + max(pause, c.retryAfter(a))
		if !again || !patience.Lose(ctx, lost, err) {
			return nil, err
		}
		last = err
		tflog.Debug(ctx, fmt.Sprintf("Retrying %s %s in %s: %v", request.Method, request.URL.Path, pause, err))
		if err := c.clock.Sleep(ctx, pause); err != nil {
			return nil, withLast(err, last)
		}
	}
}

func withLast(err, last error) error {
	if errors.Is(err, context.DeadlineExceeded) && last != nil {
		return fmt.Errorf("%w, after: %s", err, last.Error())
	}
	return err
}

func (c *Client) shouldRetry(ctx context.Context, call call, request *http.Request, a answer, err error, tries *retries) (time.Duration, bool) {
	elapsed := c.clock.Now().Sub(tries.started)
	status, _ := errors.AsType[*StatusError](err)
	switch {
	case call.impatient && isTimeout(err):
		return 0, false
	case isAmbiguous(err):
		tries.failures++
		repeatable := request.Method != http.MethodPost || call.onlyReads
		return max(backoff(tries.failures-1, 8*time.Second), c.retryAfter(a)), repeatable && tries.failures < maxFailures
	case a.status == 0: // nothing was sent
		tries.failures++
		return backoff(tries.failures-1, 8*time.Second), tries.failures < maxUnreachable && !errors.As(err, new(*tls.CertificateVerificationError))
	case a.status == http.StatusTooManyRequests && call.paced:
		return 0, elapsed < throttleBudget
	case a.status == http.StatusTooManyRequests:
		tries.throttles++
		return max(backoff(tries.throttles, slowestPace), c.retryAfter(a)), elapsed < throttleBudget
	case a.status == http.StatusUnauthorized:
		tries.renewals++
		return 0, tries.renewals <= 2 && c.session.Discard(ctx, request.Header.Get("Authorization"))
	case status != nil && status.isFluke():
		tries.flukes++
		return backoff(tries.flukes, 2*time.Second), tries.flukes <= maxFlukes
	case status != nil && status.hasNumber("1040"): // a new named location has not replicated yet
		tries.locations++
		return backoff(tries.locations, 4*time.Second), elapsed < lagWindow
	case a.status == http.StatusTemporaryRedirect, a.status == http.StatusPermanentRedirect, a.status/100 == 3 && request.Method == http.MethodGet:
		target, err := request.URL.Parse(a.header.Get("Location"))
		tries.redirects++
		if err != nil || tries.redirects > maxRedirects {
			return 0, false
		}
		call.request.SetUri(*target) // signing checks its origin
		return 0, true
	}
	return 0, false
}

// attempt sends once. The request is nil if it failed before the network.
func (c *Client) attempt(ctx context.Context, call call) (request *http.Request, a answer, err error) {
	if call.paced {
		if err := c.pacer.wait(ctx); err != nil {
			return nil, a, err
		}
		defer func() { c.pacer.done(a.status == http.StatusTooManyRequests, c.retryAfter(a)) }()
	}
	if call.limit != nil {
		if err := call.limit.wait(ctx); err != nil {
			return nil, a, err
		}
		defer call.limit.done()
	}
	native, err := c.adapter.ConvertToNativeRequest(ctx, call.request)
	request, ok := native.(*http.Request)
	if !ok {
		return nil, a, err
	}
	if call.onSend != nil {
		call.onSend()
	}
	stopWatching := patience.Watch(ctx)
	a, err = c.exchange(ctx, request, call.request.Content)
	stopWatching()
	tflog.Trace(ctx, fmt.Sprintf("%s %s: %d", request.Method, request.URL.Path, a.status))
	switch {
	case err != nil:
	case a.status >= 500 || a.status == http.StatusRequestTimeout:
		err = ambiguousError{c.statusError(a, call.permission)}
	case a.status >= 300:
		err = c.statusError(a, call.permission)
	case call.check != nil:
		if err = call.check(a.body); err != nil {
			err = ambiguousError{fmt.Errorf("the answer from Graph is incomplete or malformed: %s", c.secrets.Scrub(err.Error()))}
		}
	}
	return request, a, err
}

func (c *Client) exchange(ctx context.Context, request *http.Request, body []byte) (answer, error) {
	if request.Method == http.MethodPost {
		var release func()
		ctx, release = outliving(ctx)
		defer release()
	}
	ctx, cancel := context.WithTimeout(ctx, requestTimeout)
	defer cancel()
	request = request.WithContext(ctx)
	request.Header.Set("User-Agent", c.options.UserAgent)
	if body != nil {
		request.ContentLength = int64(len(body))
		request.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(body)), nil }
	}
	response, err := c.http.Do(request)
	if err != nil {
		failure := fmt.Errorf("no answer from %s: %w", request.URL.Host, auth.WithoutURL(err))
		if dial, ok := errors.AsType[*net.OpError](err); ok && dial.Op == "dial" || errors.As(err, new(*tls.CertificateVerificationError)) {
			return answer{}, failure
		}
		return answer{}, ambiguousError{failure}
	}
	defer response.Body.Close()
	if date, err := http.ParseTime(response.Header.Get("Date")); err == nil {
		c.memory.noteServerTime(date)
	}
	var content bytes.Buffer
	if _, err := content.ReadFrom(io.LimitReader(response.Body, maxAnswerBytes)); err != nil && response.StatusCode < 300 {
		return answer{}, ambiguousError{fmt.Errorf("the answer from Graph broke off: %w", err)}
	}
	return answer{response.StatusCode, response.Header, content.Bytes()}, nil
}

// outliving returns a context that ends interruptGrace after ctx does.
func outliving(ctx context.Context) (context.Context, func()) {
	longer, cancel := context.WithCancel(context.WithoutCancel(ctx))
	stop := context.AfterFunc(ctx, func() { time.AfterFunc(interruptGrace, cancel) })
	return longer, func() { stop(); cancel() }
}
