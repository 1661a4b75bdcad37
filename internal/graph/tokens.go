package graph

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"sync"
	"time"

	"terraform-provider-entra/internal/prose"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	abstractions "github.com/microsoft/kiota-abstractions-go"
)

// ErrSignIn marks a failure to get a token, as opposed to a refusal by Graph.
var ErrSignIn = errors.New("cannot sign in")

// secrets scrubs text from other systems, which may echo what it was sent.
type secrets struct {
	mu     sync.Mutex
	values []string
}

// shortestSecret keeps a one-letter test token from garbling every message.
const shortestSecret = 6

var jsonWebToken = regexp.MustCompile(`eyJ[\w-]+\.[\w-]+\.[\w-]*`)

func (s *secrets) add(values ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, value := range values {
		if value = strings.TrimSpace(value); len(value) >= shortestSecret {
			s.values = append(s.values, value, url.QueryEscape(value))
		}
	}
}

// scrub also folds the text to one printable line of bounded length.
func (s *secrets) scrub(text string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, value := range s.values {
		text = strings.ReplaceAll(text, value, "[redacted]")
	}
	text = jsonWebToken.ReplaceAllString(text, "[redacted]")
	return prose.Shorten(strings.Join(strings.Fields(text), " "), 1500)
}

// tokenSource is the SDK's authentication provider. It keeps the token itself,
// because the Azure CLI credential would run az for every request.
type tokenSource struct {
	signIn
	scope  string
	origin *url.URL

	lock    lock
	token   azcore.AccessToken
	failure error // lasting, so that a wrong secret is tried once and not by each resource
}

const renewalMargin = time.Minute

// AuthenticateRequest is the only place that hands out the token, and so the
// only one that must check where it goes.
func (t *tokenSource) AuthenticateRequest(ctx context.Context, request *abstractions.RequestInformation, _ map[string]any) error {
	address, err := request.GetUri()
	if err != nil {
		return fmt.Errorf("the link to follow is not a URL: %w", withoutURL(err))
	}
	if !sameOrigin(t.origin, address) {
		return t.foreign(address)
	}
	token, err := t.get(ctx)
	if err != nil {
		return err
	}
	request.Headers.Remove("Authorization")
	request.Headers.Add("Authorization", "Bearer "+token)
	return nil
}

func (t *tokenSource) foreign(address *url.URL) error {
	return fmt.Errorf("the answer points to another origin, %s, and the token goes to %s only",
		t.secrets.scrub(address.Scheme+"://"+address.Host), t.origin)
}

func (t *tokenSource) get(ctx context.Context) (string, error) {
	if t.AccessToken != "" {
		return t.AccessToken, nil
	}
	if err := t.lock.acquire(ctx); err != nil {
		return "", err
	}
	defer t.lock.release()
	if t.failure != nil || time.Until(t.token.ExpiresOn) > renewalMargin {
		return t.token.Token, t.failure
	}
	// A new credential each time: an old one would answer from its own cache.
	credential, method, err := t.credential()
	if err == nil {
		t.token, err = credential.GetToken(ctx, policy.TokenRequestOptions{Scopes: []string{t.scope}})
	}
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case err != nil:
		reason := strings.TrimSuffix(t.secrets.scrub(rulesOfDashes.ReplaceAllString(err.Error(), " ")), ".")
		if method == methodCLI {
			reason += ". " + t.advice()
		}
		t.failure = fmt.Errorf("%w with %s: %s", ErrSignIn, method, reason)
	}
	t.secrets.add(t.token.Token)
	return t.token.Token, t.failure
}

var rulesOfDashes = regexp.MustCompile(`-{10,}`)

// discard drops a token that Graph refused, and reports whether another can be had.
func (t *tokenSource) discard(ctx context.Context, authorization string) bool {
	if t.AccessToken != "" || t.lock.acquire(ctx) != nil {
		return false
	}
	defer t.lock.release()
	if authorization == "Bearer "+t.token.Token {
		t.token = azcore.AccessToken{}
	}
	return true
}
