// Package auth turns credentials and a cloud into tokens for Microsoft Graph.
package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"regexp"
	"strings"
	"time"

	"terraform-provider-entra/internal/lock"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
)

// ErrSignIn marks a failure to get a token, as opposed to a refusal by Graph.
var ErrSignIn = errors.New("cannot sign in")

// ErrAccountRefused marks those at which the Azure CLI has an account, and Entra refuses it: its login may have expired.
var ErrAccountRefused = errors.New("the Azure CLI's account is refused")

type accountRefused struct{ error }

func (e accountRefused) Unwrap() []error { return []error{e.error, ErrAccountRefused} }

// Session hands out tokens for one tenant's Graph. It keeps the token itself,
// because the Azure CLI credential would run az for every request.
type Session struct {
	signIn signIn
	scope  string
	origin *url.URL

	lock    lock.Mutex
	token   azcore.AccessToken
	failure error // lasting, so that a wrong secret is tried once and not by each resource
}

// Open finds the cloud's hosts. It asks for no token yet. Every secret in the
// settings, and every one that turns up later, is added to secrets.
func Open(ctx context.Context, settings Settings, client *http.Client, secrets *Secrets) (*Session, error) {
	settings.AccessToken = strings.TrimPrefix(strings.TrimSpace(settings.AccessToken), "Bearer ")
	secrets.add(settings.AccessToken, settings.ClientSecret, settings.Certificate, settings.CertificatePassword, settings.OIDCToken, settings.OIDCRequestToken)
	if settings.Unknown != "" {
		return nil, fmt.Errorf("%w yet: the provider's %s is not known until apply. Apply what it depends on first, with -target, or set it through a variable or the environment",
			ErrSignIn, settings.Unknown)
	}
	if err := checkTenant(settings.AccessToken, settings.TenantID); err != nil {
		return nil, fmt.Errorf("access_token (ENTRA_ACCESS_TOKEN) is not used, because %w. "+
			"It wins over every other credential, so unset the variable and give each provider configuration its own", err)
	}

	cloud, err := settings.cloud(ctx, client)
	if err != nil {
		return nil, fmt.Errorf("%w: %w", ErrSignIn, err)
	}
	endpoint := strings.TrimRight(cmp.Or(settings.GraphEndpoint, cloud.graph), "/")
	if err := CheckEndpoint(endpoint); err != nil {
		return nil, fmt.Errorf("graph_endpoint (ENTRA_GRAPH_ENDPOINT): %w", err)
	}
	origin, _ := url.Parse(endpoint) // CheckEndpoint has parsed it

	return &Session{
		signIn: signIn{Settings: settings, login: cloud.login, client: client, secrets: secrets},
		scope:  cloud.graph + "/.default",
		origin: origin,
	}, nil
}

// Origin is where Graph is, with no path.
func (s *Session) Origin() string { return s.origin.String() }

// TokenFor is the only way to the token, and so the only place that must check where it goes.
func (s *Session) TokenFor(ctx context.Context, address *url.URL) (string, error) {
	if !sameOrigin(s.origin, address) {
		return "", fmt.Errorf("the answer points to another origin, %s, and the token goes to %s only",
			s.signIn.secrets.Scrub(address.Scheme+"://"+address.Host), s.origin)
	}
	return s.get(ctx)
}

const renewalMargin = time.Minute

func (s *Session) get(ctx context.Context) (string, error) {
	if s.signIn.AccessToken != "" {
		return s.signIn.AccessToken, nil
	}
	if err := s.lock.Acquire(ctx); err != nil {
		return "", err
	}
	defer s.lock.Release()
	if s.failure != nil || time.Until(s.token.ExpiresOn) > renewalMargin {
		return s.token.Token, s.failure
	}
	// A new credential each time: an old one would answer from its own cache.
	credential, method, err := s.signIn.credential()
	if err == nil {
		s.token, err = credential.GetToken(ctx, policy.TokenRequestOptions{Scopes: []string{s.scope}})
	}
	switch {
	case ctx.Err() != nil:
		return "", ctx.Err()
	case err != nil:
		reason := strings.TrimSuffix(s.signIn.secrets.Scrub(rulesOfDashes.ReplaceAllString(err.Error(), " ")), ".")
		if method == methodCLI {
			reason += ". " + s.signIn.advice()
		}
		s.failure = fmt.Errorf("%w with %s: %s", ErrSignIn, method, reason)
		if method == methodCLI && strings.Contains(reason, "AADSTS") {
			s.failure = accountRefused{s.failure}
		}
	}
	s.signIn.secrets.add(s.token.Token)
	return s.token.Token, s.failure
}

var rulesOfDashes = regexp.MustCompile(`-{10,}`)

// Discard drops a token that Graph refused, and reports whether another can be had.
func (s *Session) Discard(ctx context.Context, authorization string) bool {
	if s.signIn.AccessToken != "" || s.lock.Acquire(ctx) != nil {
		return false
	}
	defer s.lock.Release()
	if authorization == "Bearer "+s.token.Token {
		s.token = azcore.AccessToken{}
	}
	return true
}
