package auth

import (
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
