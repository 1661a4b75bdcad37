package graphsim

import (
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"
	"strings"
	"testing/iotest"
)

// FaultKind is what goes wrong.
type FaultKind string

// The kinds of fault.
const (
	FaultStatus        FaultKind = "status"          // answer with Status
	FaultHTML          FaultKind = "html"            // the same from a gateway, not in JSON
	FaultReset         FaultKind = "reset"           // drop the connection
	FaultTruncate      FaultKind = "truncate"        // drop it halfway through the body
	FaultShortBody     FaultKind = "short-body"      // send half of the JSON as a whole answer
	FaultRedirect      FaultKind = "redirect"        // redirect to Location
	FaultNextLink      FaultKind = "next-link"       // point to Location or, if "", back to this page
	FaultExpireTokens  FaultKind = "expire-tokens"   // every issued token expires now
	FaultNullSkipToken FaultKind = "null-skip-token" // a good link to the next page of sign-ins is refused
	FaultNoLocation    FaultKind = "1040"            // a named location has not replicated yet
)

// Fault spoils the requests that match it.
type Fault struct {
	Kind     FaultKind
	Method   string // "" is any
	Path     string // a part of the path
	Skip     int    // matching requests to let through first
	Times    int    // 0 is once
	Status   int
	Location string
	// AfterEffect lets a write happen before its answer is lost.
	AfterEffect bool
}

// Inject queues faults; with none, it clears the queue.
func (s *Server) Inject(faults ...Fault) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(faults) == 0 {
		s.faults = nil
	}
	for _, f := range faults {
		f.Times = max(f.Times, 1)
		s.faults = append(s.faults, &f)
	}
}

func (s *Server) nextFault(r request) Fault {
	for _, f := range s.faults {
		if f.Times == 0 || f.Method != "" && f.Method != r.Method || !strings.Contains(r.URL.Path, f.Path) {
			continue
		}
		if f.Skip--; f.Skip < 0 {
			f.Times--
			return *f
		}
	}
	return Fault{}
}

func (s *Server) withFault(r request, handle func(request) response) response {
	f := r.fault
	if f.AfterEffect && (f.Kind == FaultStatus || f.Kind == FaultHTML || f.Kind == FaultReset) {
		handle(r)
	}
	switch f.Kind {
	case FaultStatus:
		return s.status(f.Status)
	case FaultHTML:
		return response{f.Status, []byte("<html><body>Gateway error</body></html>"), http.Header{"Content-Type": {"text/html"}}}
	case FaultReset:
		return response{}
	case FaultRedirect:
		return response{status: http.StatusTemporaryRedirect, header: http.Header{"Location": {f.Location}}}
	case FaultExpireTokens:
		clear(s.tokens)
		return s.failure(http.StatusUnauthorized, "InvalidAuthenticationToken", "Lifetime validation failed, the token is expired.")
	case FaultNullSkipToken:
		return s.badRequest("Skip token is null. It can not be a null value.")
	case FaultNoLocation:
		return s.badRequest("1040: NamedLocation with the given id does not exist in the directory.")
	default:
		return handle(r)
	}
}

func send(w http.ResponseWriter, answer response, fault FaultKind) {
	if fault == FaultReset {
		panic(http.ErrAbortHandler)
	}
	w.Header().Set("Content-Type", "application/json")
	for name, values := range answer.header {
		w.Header()[name] = values
	}
	body := answer.body
	if fault == FaultShortBody || fault == FaultTruncate {
		body = body[:len(body)/2]
	}
	if fault == FaultTruncate {
		w.Header().Set("Content-Length", strconv.Itoa(len(answer.body))) // the server closes on the shortfall
	}
	w.WriteHeader(answer.status)
	_, _ = w.Write(body) // a caller that has gone needs no answer
}

// RoundTrip implements http.RoundTripper, whatever the request's host.
func (s *Server) RoundTrip(r *http.Request) (answer *http.Response, err error) {
	defer func() {
		if failure := recover(); failure == http.ErrAbortHandler { //nolint:errorlint // a panic value, never wrapped
			err = errors.New("connection reset by peer")
		} else if failure != nil {
			err = fmt.Errorf("graphsim: %v", failure)
		}
	}()
	if err := r.Context().Err(); err != nil {
		return nil, err
	}
	recorder := httptest.NewRecorder()
	s.ServeHTTP(recorder, r.Clone(r.Context()))
	answer = recorder.Result()
	answer.Request = r
	if answer.ContentLength > int64(recorder.Body.Len()) {
		answer.Body = io.NopCloser(io.MultiReader(recorder.Body, iotest.ErrReader(io.ErrUnexpectedEOF)))
	}
	return answer, nil
}
