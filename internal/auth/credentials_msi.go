package auth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
)

func (s signIn) withManagedIdentity() (azcore.TokenCredential, error) {
	if s.MSIEndpoint != "" {
		return customMSI{s}, nil
	}
	options := &azidentity.ManagedIdentityCredentialOptions{ClientOptions: s.clientOptions()}
	if s.ClientID != "" {
		options.ID = azidentity.ClientID(s.ClientID)
	}
	return azidentity.NewManagedIdentityCredential(options)
}

// customMSI speaks the instance metadata protocol to msi_endpoint, which
// azidentity has no option for.
type customMSI struct{ signIn }

func (m customMSI) GetToken(ctx context.Context, options policy.TokenRequestOptions) (azcore.AccessToken, error) {
	address, err := url.Parse(m.MSIEndpoint)
	if err != nil || address.Host == "" {
		return azcore.AccessToken{}, errors.New("msi_endpoint (ARM_MSI_ENDPOINT) must be a URL")
	}
	query := address.Query()
	query.Set("resource", strings.TrimSuffix(options.Scopes[0], "/.default"))
	if !query.Has("api-version") {
		query.Set("api-version", "2018-02-01")
	}
	if m.ClientID != "" {
		query.Set("client_id", m.ClientID)
	}
	address.RawQuery = query.Encode()
	var answer struct {
		Token     string      `json:"access_token"`
		ExpiresIn json.Number `json:"expires_in"`
	}
	if err := fetchJSON(ctx, m.client, http.MethodGet, address.String(), http.Header{"Metadata": {"true"}}, &answer); err != nil {
		return azcore.AccessToken{}, fmt.Errorf("msi_endpoint gave no token: %w", err)
	}
	seconds, _ := answer.ExpiresIn.Int64() // without it, each request asks anew
	return azcore.AccessToken{Token: answer.Token, ExpiresOn: time.Now().Add(time.Duration(seconds) * time.Second)}, nil
}
