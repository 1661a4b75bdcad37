package auth

import (
	"errors"
	"net/url"
	"regexp"
	"strings"
	"sync"

	"terraform-provider-entra/internal/prose"
)

// Secrets scrubs text from other systems, which may echo what it was sent.
type Secrets struct {
	mu     sync.Mutex
	values []string
}

// shortestSecret keeps a one-letter test token from garbling every message.
const shortestSecret = 6

var jsonWebToken = regexp.MustCompile(`eyJ[\w-]+\.[\w-]+\.[\w-]*`)

func (s *Secrets) add(values ...string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, value := range values {
		value = strings.TrimSpace(value)
		if len(value) >= shortestSecret {
			s.values = append(s.values, value, url.QueryEscape(value))
		}
	}
}

// Scrub removes the secrets, and folds the text to one printable line of bounded length.
func (s *Secrets) Scrub(text string) string {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, value := range s.values {
		text = strings.ReplaceAll(text, value, "[redacted]")
	}
	text = jsonWebToken.ReplaceAllString(text, "[redacted]")
	return prose.Shorten(strings.Join(strings.Fields(text), " "), 1500)
}

// WithoutURL drops the URL from a transport error, since a query may hold a secret.
func WithoutURL(err error) error {
	if failure, ok := errors.AsType[*url.Error](err); ok {
		return failure.Err
	}
	return err
}
