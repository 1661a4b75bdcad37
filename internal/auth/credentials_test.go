package auth

import (
	"context"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/pem"
	"errors"
	"fmt"
	"math/big"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"

	"github.com/golang-jwt/jwt/v5"
	"software.sslmate.com/src/go-pkcs12"

	"terraform-provider-entra/internal/graphsim"
)

func file(t *testing.T, content string) string {
	t.Helper()
	name := filepath.Join(t.TempDir(), "file")
	must(t, os.WriteFile(name, []byte(content), 0o600))
	return name
}

// signInTo lists a tenant's devices and returns the token request, with the
// login and Graph hosts added. The transport is the simulator, so nothing can
// reach another host. extra answers for services other than Entra.
func signInTo(t *testing.T, settings Settings, extra http.HandlerFunc) (url.Values, error) {
	t.Helper()
	f := graphsim.New(graphsim.Config{Devices: 1})
	transport := transportFunc(func(r *http.Request) (*http.Response, error) {
		if r.URL.Hostname() != "127.0.0.1" {
			return f.RoundTrip(r)
		}
		recorder := httptest.NewRecorder()
		extra(recorder, r)
		answer := recorder.Result()
		answer.Request = r
		return answer, nil
	})
	err := callGraph(t, settings, transport)
	form := url.Values{}
	for _, r := range f.Requests() {
		if r.Method == http.MethodPost {
			form, _ = url.ParseQuery(r.Body)
			form.Set("login", r.Host+r.Path)
		} else if r.Path == "/v1.0/devices" {
			form.Set("graph", r.Host)
		}
	}
	return form, err
}

func application(s Settings) Settings {
	s.TenantID, s.UseCLI = "tenant", true
	if s.ClientIDFile == "" {
		s.ClientID = "client"
	}
	return s
}

func TestEachCloudHasItsOwnHostsAndScope(t *testing.T) {
	for environment, want := range map[string][2]string{
		"":               {"login.microsoftonline.com", "graph.microsoft.com"},
		"Public":         {"login.microsoftonline.com", "graph.microsoft.com"},
		"usgovernment":   {"login.microsoftonline.us", "graph.microsoft.us"},
		"usgovernmentl5": {"login.microsoftonline.us", "dod-graph.microsoft.us"},
		"china":          {"login.chinacloudapi.cn", "microsoftgraph.chinacloudapi.cn"},
	} {
		form, err := signInTo(t, application(Settings{ClientSecret: graphsim.ClientSecret, Environment: environment}), nil)
		if err != nil || form.Get("login") != want[0]+"/tenant/oauth2/v2.0/token" || form.Get("graph") != want[1] ||
			!strings.HasPrefix(form.Get("scope"), "https://"+want[1]+"/.default") {
			t.Errorf("%q: %v, %v", environment, form, err)
		}
	}
}

func TestMetadataHost(t *testing.T) {
	form, err := signInTo(t, application(Settings{ClientSecret: graphsim.ClientSecret, MetadataHost: "127.0.0.1"}), func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprint(w, `{"microsoftGraphResourceId":"https://graph.invalid/","authentication":{"loginEndpoint":"https://login.invalid"}}`)
	})
	if err != nil || form.Get("graph") != "graph.invalid" || !strings.HasPrefix(form.Get("login"), "login.invalid/") {
		t.Errorf("%v, %v", form, err)
	}
}

func TestSecretFromFiles(t *testing.T) {
	form, err := signInTo(t, application(Settings{ClientIDFile: file(t, " from-file\r\n"), ClientSecretFile: file(t, graphsim.ClientSecret+"\n")}), nil)
	if err != nil || form.Get("client_id") != "from-file" {
		t.Errorf("%v, %v", form, err)
	}
}

func TestCertificates(t *testing.T) {
	key, err := rsa.GenerateKey(rand.Reader, 2048)
	must(t, err)
	template := &x509.Certificate{SerialNumber: big.NewInt(1), NotAfter: time.Now().Add(time.Hour)}
	der, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	must(t, err)
	certificate, _ := x509.ParseCertificate(der)
	pkcs8, _ := x509.MarshalPKCS8PrivateKey(key)
	text := string(pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: pkcs8})) + string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: der}))
	modern, _ := pkcs12.Modern2023.Encode(key, certificate, nil, "open sesame")
	legacy, _ := pkcs12.LegacyDES.Encode(key, certificate, nil, "open sesame")

	for name, settings := range map[string]Settings{
		"PEM file":                {CertificateFile: file(t, text)},
		"PEM inline":              {Certificate: text},
		"AES and SHA-256 PKCS#12": {CertificateFile: file(t, string(modern))},
		"3DES PKCS#12 in base64":  {Certificate: base64.StdEncoding.EncodeToString(legacy)},
	} {
		settings.CertificatePassword, settings.ClientSecret = "open sesame", "a certificate comes first"
		form, err := signInTo(t, application(settings), nil)
		if err == nil {
			_, err = jwt.Parse(form.Get("client_assertion"), func(*jwt.Token) (any, error) { return key.Public(), nil })
		}
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
	_, err = signInTo(t, application(Settings{CertificateFile: file(t, string(modern))}), nil)
	wantError(t, err, "client_certificate_password")
}

func TestOIDC(t *testing.T) {
	pipeline := func(w http.ResponseWriter, r *http.Request) {
		switch query := r.URL.Query(); {
		case r.Header.Get("Authorization") != "Bearer job-token":
			w.WriteHeader(http.StatusUnauthorized)
		case r.Method == http.MethodGet && query.Get("audience") == "api://AzureADTokenExchange" && query.Get("run") == "1":
			fmt.Fprint(w, `{"value":"from-github"}`)
		case r.Method == http.MethodPost && query.Get("api-version") == "7.1" && query.Get("serviceConnectionId") == "connection":
			fmt.Fprint(w, `{"oidcToken":"from-devops"}`)
		}
	}
	const address = "http://127.0.0.1/token?run=1"
	for want, settings := range map[string]Settings{
		"inline":      {OIDCToken: "inline", OIDCRequestURL: address, OIDCRequestToken: "job-token"},
		"from-file":   {OIDCTokenFile: file(t, "from-file\n"), ClientIDFile: file(t, "client")},
		"from-github": {OIDCRequestURL: address, OIDCRequestToken: "job-token"},
		"from-devops": {OIDCRequestURL: address, OIDCRequestToken: "job-token", ADOConnectionID: "connection"},
	} {
		settings.UseOIDC = true
		if form, err := signInTo(t, application(settings), pipeline); err != nil || form.Get("client_assertion") != want {
			t.Errorf("%s: %v, %v", want, form, err)
		}
	}
}

func TestAKSWorkloadIdentity(t *testing.T) {
	t.Setenv("AZURE_TENANT_ID", "pod-tenant")
	t.Setenv("AZURE_CLIENT_ID", "pod-client")
	t.Setenv("AZURE_FEDERATED_TOKEN_FILE", file(t, "from-aks"))
	form, err := signInTo(t, Settings{UseAKSWorkloadIdentity: true}, nil)
	if err != nil || form.Get("client_assertion") != "from-aks" || form.Get("client_id") != "pod-client" || !strings.Contains(form.Get("login"), "/pod-tenant/") {
		t.Errorf("%v, %v", form, err)
	}
	_, err = signInTo(t, Settings{UseAKSWorkloadIdentity: true, ClientID: "other"}, nil)
	wantError(t, err, "client_id and AZURE_CLIENT_ID disagree")
}

func TestManagedIdentity(t *testing.T) {
	// The library caches managed identity tokens for the whole process, by client.
	asked, client := 0, rand.Text()
	service := func(w http.ResponseWriter, r *http.Request) {
		if asked++; r.URL.Query().Get("resource") == "https://graph.microsoft.us" && r.URL.Query().Get("client_id") == client {
			fmt.Fprintf(w, `{"access_token":%q,"expires_in":"3600","expires_on":"%d"}`, graphsim.Token, time.Now().Add(time.Hour).Unix())
		}
	}
	t.Setenv("IDENTITY_ENDPOINT", "http://127.0.0.1/platform")
	t.Setenv("IDENTITY_HEADER", "header")
	for _, endpoint := range []string{"http://127.0.0.1/custom", ""} {
		settings := Settings{MSIEndpoint: endpoint, ClientID: client, Environment: "usgovernment"}
		asked = 0
		if _, err := signInTo(t, settings, service); err == nil || asked != 0 {
			t.Errorf("%q: a managed identity was tried unasked", endpoint)
		}
		settings.UseMSI = true
		if _, err := signInTo(t, settings, service); err != nil || asked != 1 {
			t.Errorf("%q: %v after %d requests", endpoint, err, asked)
		}
	}
}

// fakeAzureCLI puts a script in front of any real az.
func fakeAzureCLI(t *testing.T, script string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, "az"), []byte("#!/bin/sh\n"+script), 0o700))
	t.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH"))
	return dir
}

func TestAzureCLIRunsOnce(t *testing.T) {
	dir := fakeAzureCLI(t, fmt.Sprintf(`echo "$@" >>"$(dirname "$0")/calls"; echo '{"accessToken":%q,"expires_on":%d}'`, graphsim.Token, time.Now().Add(time.Hour).Unix()))
	_, err := signInTo(t, Settings{UseCLI: true, TenantID: "tenant", Environment: "china"}, nil)
	calls, _ := os.ReadFile(filepath.Join(dir, "calls"))
	if got := string(calls); err != nil || strings.Count(got, "\n") != 1 || !strings.Contains(got, "https://microsoftgraph.chinacloudapi.cn") || !strings.Contains(got, "--tenant tenant") {
		t.Errorf("%v; az was called with %s", err, calls)
	}
}

func TestBadSettingsSayWhatToSet(t *testing.T) {
	fakeAzureCLI(t, "echo \"Please run 'az login' to setup account.\" >&2; exit 1")
	const secret = "s3cret~value+1"
	for want, settings := range map[string]Settings{
		"use_cli is false":                            {},
		"or run az login":                             {UseCLI: true},
		"used only with use_oidc = true":              {OIDCToken: secret, UseCLI: true},
		"set tenant_id (ARM_TENANT_ID) and client_id": {ClientSecret: secret},
		"AADSTS7000215":                               application(Settings{ClientSecret: secret}),
		"client_secret and the file in":               application(Settings{ClientSecret: secret, ClientSecretFile: file(t, "other")}),
		"cannot read the file in client_secret_file":  application(Settings{ClientSecretFile: secret}),
		"id-token: write":                             application(Settings{UseOIDC: true}),
		"must use HTTPS":                              application(Settings{UseOIDC: true, OIDCRequestURL: "http://pipeline.invalid", OIDCRequestToken: secret}),
		"PEM or base64":                               application(Settings{Certificate: secret}),
		"PEM key is encrypted":                        application(Settings{Certificate: "-----BEGIN ENCRYPTED PRIVATE KEY-----"}),
		"is no cloud":                                 {Environment: "germany"},
		`set environment = "usgovernment"`:            {GraphEndpoint: "https://graph.microsoft.us"},
		"HTTP is allowed on loopback only":            {AccessToken: secret, GraphEndpoint: "http://graph.invalid"},
		"without /v1.0":                               {AccessToken: secret, GraphEndpoint: "https://graph.invalid/v1.0"},
		"no user name or password":                    {AccessToken: secret, GraphEndpoint: "https://a:" + secret + "@graph.invalid"},
		"client_secret is not known until apply":      {Unknown: "client_secret", UseCLI: true},
	} {
		_, err := signInTo(t, settings, nil)
		if wantError(t, err, want); strings.Contains(fmt.Sprint(err), "s3cret") {
			t.Errorf("the secret is in: %v", err)
		}
	}
}

const ownTenant, otherTenant = "aaaaaaaa-0000-4000-8000-000000000001", "aaaaaaaa-0000-4000-8000-000000000002"

func tokenFor(tenant string) string {
	token, _ := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"tid": tenant}).SignedString([]byte("key"))
	return token
}

// firstToken asks for a token and sends nothing.
func firstToken(t *testing.T, settings Settings) (string, error) {
	settings.GraphEndpoint = "http://127.0.0.1"
	session, err := Open(t.Context(), settings, &http.Client{Transport: graphsim.New(graphsim.Config{})}, &Secrets{})
	if err != nil {
		return "", err
	}
	return session.TokenFor(t.Context(), session.origin)
}

func TestATokenOfAnotherTenantIsRefused(t *testing.T) {
	for tenant, refused := range map[string]bool{otherTenant: true, "{" + otherTenant + "}": true, strings.ToUpper(ownTenant): false, "example.com": false, "": false} {
		_, err := firstToken(t, Settings{AccessToken: "Bearer " + tokenFor(ownTenant), TenantID: tenant})
		if (err != nil) != refused || strings.Contains(fmt.Sprint(err), "eyJ") {
			t.Errorf("%q: %v", tenant, err)
		}
	}
}

func TestAzureCLIUnderAManagedIdentity(t *testing.T) {
	fakeAzureCLI(t, fmt.Sprintf(`case "$*" in *--tenant*) echo "ERROR: Tenant shouldn't be specified for Cloud Shell account" >&2; exit 1;; esac
echo '{"accessToken":%q,"expires_on":%d}'`, tokenFor(ownTenant), time.Now().Add(time.Hour).Unix()))
	if token, err := firstToken(t, Settings{UseCLI: true, TenantID: ownTenant}); err != nil || token != tokenFor(ownTenant) {
		t.Errorf("got %v", err)
	}
	_, err := firstToken(t, Settings{UseCLI: true, TenantID: otherTenant})
	wantError(t, err, "the token is for tenant "+ownTenant)
	if _, err := firstToken(t, Settings{UseCLI: true, UseOIDC: true}); err != nil {
		t.Errorf("use_oidc without a token did not fall through: %v", err)
	}
}

type credentialFunc func(context.Context) (azcore.AccessToken, error)

func (f credentialFunc) GetToken(ctx context.Context, _ policy.TokenRequestOptions) (azcore.AccessToken, error) {
	return f(ctx)
}

// azidentity ends az after ten seconds unless the context has a deadline.
func TestASlowAzureCLIGetsItsTime(t *testing.T) {
	var deadline time.Time
	cli := azureCLI{open: func(*azidentity.AzureCLICredentialOptions) (azcore.TokenCredential, error) {
		return credentialFunc(func(ctx context.Context) (azcore.AccessToken, error) {
			deadline, _ = ctx.Deadline()
			return azcore.AccessToken{}, nil
		}), nil
	}}
	started := time.Now()
	if _, err := cli.GetToken(t.Context(), policy.TokenRequestOptions{}); err != nil || deadline.Before(started.Add(time.Minute)) {
		t.Errorf("got %v and the deadline %s", err, deadline)
	}
}

func TestAnAccountThatEntraRefusesIsToldFromNone(t *testing.T) {
	for message, isRefused := range map[string]bool{
		"Please run 'az login' to setup account.":                             false,
		"AADSTS700082: The refresh token has expired. Please run 'az login'.": true,
	} {
		fakeAzureCLI(t, fmt.Sprintf("echo %q >&2; exit 1", message))
		_, err := signInTo(t, Settings{UseCLI: true}, nil)
		if !errors.Is(err, ErrSignIn) || errors.Is(err, ErrAccountRefused) != isRefused {
			t.Errorf("%s: got %v", message, err)
		}
	}
}
