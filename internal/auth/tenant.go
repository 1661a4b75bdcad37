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
	if !devicefilter.IsGUID(claims.TenantID) {
		return ""
	}
	return strings.ToLower(claims.TenantID)
}

// checkTenant cannot compare a tenant that is named by a domain.
func checkTenant(token, tenantID string) error {
	tenantID = strings.ToLower(strings.TrimSpace(tenantID))
	if own := tenantOf(token); own != "" && devicefilter.IsGUID(tenantID) && own != tenantID {
		return fmt.Errorf("the token is for tenant %s, but tenant_id (ARM_TENANT_ID) is %s", own, tenantID)
	}
	return nil
}
