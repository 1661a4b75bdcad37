package graphsim

import (
	"cmp"
	"net/http"
	"net/url"
	"time"
)

// ClientSecret is the one secret that the token service accepts. It accepts any
// client assertion; tests check those in the request log.
const ClientSecret = "graphsim-secret"

func (s *Server) describeLogin(r request) response {
	base := r.origin() + "/" + r.PathValue("tenant")
	return reply(http.StatusOK, Object{
		"issuer":                 base + "/v2.0",
		"token_endpoint":         base + "/oauth2/v2.0/token",
		"authorization_endpoint": base + "/oauth2/v2.0/authorize",
	})
}

func (s *Server) issueToken(r request) response {
	form, _ := url.ParseQuery(string(r.body))
	if form.Get("grant_type") != "client_credentials" || form.Get("client_secret") != ClientSecret && form.Get("client_assertion") == "" {
		// Entra does not echo the secret. Doing so shows whether a client would pass it on.
		return reply(http.StatusUnauthorized, Object{
			"error": "invalid_client", "error_description": "AADSTS7000215: Invalid client secret provided: " + form.Get("client_secret"),
		})
	}
	token, lifetime := s.newToken()
	return reply(http.StatusOK, Object{"token_type": "Bearer", "access_token": token, "expires_in": int(lifetime.Seconds())})
}

func (s *Server) newToken() (string, time.Duration) {
	token, lifetime := "issued-"+s.newGUID(), cmp.Or(s.behaviour.TokenLifetime, time.Hour)
	s.tokens[token] = s.now().Add(lifetime)
	return token, lifetime
}

// IssueToken returns a token for a test's own token service to hand out.
func (s *Server) IssueToken() string {
	s.mu.Lock()
	defer s.mu.Unlock()
	token, _ := s.newToken()
	return token
}

func (s *Server) accepts(token string) bool { return token == Token || s.now().Before(s.tokens[token]) }
