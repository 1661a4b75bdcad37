package auth

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
)

const noAssertion = "use_oidc is true, but there is no token. Set oidc_token, oidc_token_file_path, or oidc_request_url with oidc_request_token. " +
	"In GitHub Actions, give the job the permission id-token: write; in Azure DevOps, pass SYSTEM_ACCESSTOKEN to the step"

func (s signIn) hasAssertion() bool {
	return s.OIDCToken != "" || s.OIDCTokenFile != "" || s.OIDCRequestURL != "" && s.OIDCRequestToken != ""
}

func (s signIn) withAssertion() (azcore.TokenCredential, error) {
	if !s.hasAssertion() {
		return nil, errors.New(noAssertion)
	}
	return azidentity.NewClientAssertionCredential(s.TenantID, s.ClientID, s.assertion,
		&azidentity.ClientAssertionCredentialOptions{ClientOptions: s.clientOptions(), DisableInstanceDiscovery: true})
}

// assertion runs for every new token, since the file and the services rotate theirs.
func (s signIn) assertion(ctx context.Context) (token string, err error) {
	if s.OIDCToken != "" || s.OIDCTokenFile != "" {
		token, err = inlineOrFile("oidc_token", s.OIDCToken, s.OIDCTokenFile)
	} else {
		token, err = s.requestAssertion(ctx)
		if err != nil {
			err = fmt.Errorf("oidc_request_url gave no token (Azure DevOps also needs ado_pipeline_service_connection_id): %w", err)
		}
	}
	s.secrets.add(token)
	return token, err
}

func (s signIn) requestAssertion(ctx context.Context) (string, error) {
	address, err := checkTransport(s.OIDCRequestURL)
	if err != nil {
		return "", err
	}
	method, query := http.MethodGet, address.Query()
	if s.ADOConnectionID != "" {
		method = http.MethodPost
		query.Set("api-version", "7.1")
		query.Set("serviceConnectionId", s.ADOConnectionID)
	} else if !query.Has("audience") {
		query.Set("audience", "api://AzureADTokenExchange")
	}
	address.RawQuery = query.Encode()
	var answer struct {
		GitHub      string `json:"value"`
		AzureDevOps string `json:"oidcToken"`
	}
	header := http.Header{"Authorization": {"Bearer " + s.OIDCRequestToken}, "Accept": {"application/json"}, "Content-Type": {"application/json"}}
	if err := fetchJSON(ctx, s.client, method, address.String(), header, &answer); err != nil {
		return "", err
	}
	if token := cmp.Or(answer.GitHub, answer.AzureDevOps); token != "" {
		return token, nil
	}
	return "", errors.New("the answer holds none")
}
