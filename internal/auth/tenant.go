package auth

import (
	"context"
	"fmt"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"terraform-provider-entra/internal/devicefilter"
)

// tenantOf returns the tenant that a token says it is for, or "". Graph checks the signature.
func tenantOf(token string) string {
	var claims struct {
		jwt.RegisteredClaims
		TenantID string `json:"tid"`
	}
	_, _, _ = jwt.NewParser().ParseUnverified(token, &claims) // a token may be opaque
	for _, word := range append([]string{claims.TenantID}, strings.Split(claims.Issuer, "/")...) {
		if devicefilter.IsGUID(word) {
			return strings.ToLower(word)
		}
	}
	return ""
}

func bareTenant(tenantID string) string { return strings.ToLower(strings.Trim(tenantID, "{} \t\r\n")) }

// UncheckedTenant returns the tenant of the access token if tenant_id is a domain, which cannot be compared with it.
func (s Settings) UncheckedTenant() string {
	if s.TenantID == "" || devicefilter.IsGUID(bareTenant(s.TenantID)) {
		return ""
	}
	return tenantOf(s.AccessToken)
}

// checkTenant cannot compare a tenant that is named by a domain.
func checkTenant(token, tenantID string) error {
	tenantID = bareTenant(tenantID)
	if own := tenantOf(token); own != "" && devicefilter.IsGUID(tenantID) && own != tenantID {
		return fmt.Errorf("the token is for tenant %s, but tenant_id (ARM_TENANT_ID) is %s", own, tenantID)
	}
	return nil
}

// KnownTenant returns the tenant's GUID if the settings show it, and otherwise "".
func (s Settings) KnownTenant() string {
	if id := bareTenant(s.TenantID); devicefilter.IsGUID(id) {
		return id
	}
	return tenantOf(s.AccessToken)
}

// Tenant returns the GUID of the tenant that is signed in to, or "" if the token does not say.
func (s *Session) Tenant(ctx context.Context) (string, error) {
	token, err := s.TokenFor(ctx, s.origin)
	return tenantOf(token), err
}

// HasCredential reports whether the settings ask for some way of signing in.
func (s Settings) HasCredential() bool {
	secrets := s.AccessToken + s.ClientSecret + s.ClientSecretFile + s.Certificate + s.CertificateFile
	return secrets != "" || s.UseOIDC || s.UseAKSWorkloadIdentity || s.UseMSI || s.UseCLI
}
