package auth

import (
	"context"
	"fmt"
	"regexp"
	"time"

	"terraform-provider-entra/internal/devicefilter"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
)

// cliTimeout replaces azidentity's ten seconds, which a cold az can exceed.
const cliTimeout = 2 * time.Minute

// takesNoTenant is how az refuses --tenant under a managed identity and in Cloud Shell.
var takesNoTenant = regexp.MustCompile(`(?i)tenant should(n't| not) be specified`)

// azureCLI asks az for a token.
type azureCLI struct {
	tenantID string
	open     func(*azidentity.AzureCLICredentialOptions) (azcore.TokenCredential, error)
}

func newAzureCLI(tenantID string) azureCLI {
	return azureCLI{tenantID: tenantID, open: func(options *azidentity.AzureCLICredentialOptions) (azcore.TokenCredential, error) {
		return azidentity.NewAzureCLICredential(options)
	}}
}

func (c azureCLI) GetToken(ctx context.Context, options policy.TokenRequestOptions) (azcore.AccessToken, error) {
	token, err := c.ask(ctx, c.tenantID, options)
	if err == nil || c.tenantID == "" || !takesNoTenant.MatchString(err.Error()) {
		return token, err
	}

	// Such an identity has one tenant, which must be the one that was asked for.
	if !devicefilter.IsGUID(bareTenant(c.tenantID)) {
		return token, fmt.Errorf("%w. Give tenant_id as a GUID, so that it can be compared with this identity's own tenant", err)
	}
	token, err = c.ask(ctx, "", options)
	if err == nil {
		err = checkTenant(token.Token, c.tenantID)
	}
	if err != nil {
		return azcore.AccessToken{}, err
	}
	return token, nil
}

func (c azureCLI) ask(ctx context.Context, tenantID string, options policy.TokenRequestOptions) (azcore.AccessToken, error) {
	credential, err := c.open(&azidentity.AzureCLICredentialOptions{TenantID: tenantID})
	if err != nil {
		return azcore.AccessToken{}, err
	}
	ctx, cancel := context.WithTimeout(ctx, cliTimeout)
	defer cancel()
	return credential.GetToken(ctx, options)
}
