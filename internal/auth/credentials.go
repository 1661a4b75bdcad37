package auth

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"
	"os"
	"strings"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/cloud"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
)

const waysToSignIn = "Set tenant_id and client_id with client_secret, client_certificate_path or use_oidc; or set use_msi or " +
	"access_token; or run az login. Each also has an environment variable, such as ARM_CLIENT_SECRET or ENTRA_ACCESS_TOKEN"

// signIn picks one way to get tokens. It never falls back to another after a
// failure, which could act as somebody else.
type signIn struct {
	Settings
	login   string
	client  *http.Client
	secrets *Secrets
}

// credential follows hashicorp/azuread's order. method names the choice for errors.
func (s signIn) credential() (credential azcore.TokenCredential, method string, err error) {
	if s.UseAKSWorkloadIdentity {
		if err := s.applyAKS(); err != nil {
			return nil, "AKS workload identity", err
		}
	}
	s.ClientID, err = inlineOrFile("client_id", s.ClientID, s.ClientIDFile)
	if err != nil {
		return nil, "client_id_file_path", err
	}
	switch {
	case s.Certificate != "" || s.CertificateFile != "":
		method = "a client certificate"
		credential, err = s.asApplication(s.withCertificate)
	case s.ClientSecret != "" || s.ClientSecretFile != "":
		method = "a client secret"
		credential, err = s.asApplication(s.withSecret)
	case s.UseOIDC && (s.hasAssertion() || !s.UseMSI && !s.UseCLI):
		method = "OIDC"
		credential, err = s.asApplication(s.withAssertion)
	case s.UseMSI:
		method = "a managed identity"
		credential, err = s.withManagedIdentity()
	case s.UseCLI:
		method = methodCLI
		credential = newAzureCLI(s.TenantID)
	default:
		method, err = "the given settings", errors.New("there are no credentials, and use_cli is false. "+s.advice())
	}
	return credential, method, err
}

const methodCLI = "the Azure CLI, which is used when no other credentials are set"

func (s signIn) advice() string {
	if s.UseOIDC {
		return noAssertion
	}
	if s.hasAssertion() {
		return "An OIDC token is available, but is used only with use_oidc = true (ARM_USE_OIDC). " + waysToSignIn
	}
	return waysToSignIn
}

// applyAKS reads what the workload identity webhook puts into a pod.
func (s *signIn) applyAKS() error {
	for _, v := range []struct {
		setting        *string
		name, variable string
	}{
		{&s.TenantID, "tenant_id", "AZURE_TENANT_ID"},
		{&s.ClientID, "client_id", "AZURE_CLIENT_ID"},
		{&s.OIDCTokenFile, "oidc_token_file_path", "AZURE_FEDERATED_TOKEN_FILE"},
	} {
		injected := os.Getenv(v.variable)
		if injected != "" && *v.setting != "" && injected != *v.setting {
			return fmt.Errorf("%s and %s disagree; unset one", v.name, v.variable)
		}
		*v.setting = cmp.Or(*v.setting, injected)
	}
	if s.OIDCTokenFile == "" {
		return errors.New("AZURE_FEDERATED_TOKEN_FILE is not set; label the pod azure.workload.identity/use=true, or unset use_aks_workload_identity")
	}
	s.UseOIDC = true
	return nil
}

func inlineOrFile(name, inline, file string) (string, error) {
	if file == "" {
		return strings.TrimSpace(inline), nil
	}
	content, err := readSetting(name+"_file_path", file)
	text := strings.TrimSpace(strings.TrimPrefix(string(content), "\uFEFF"))
	switch {
	case err != nil:
		return "", err
	case text == "":
		return "", fmt.Errorf("the file in %s_file_path is empty", name)
	case inline != "" && strings.TrimSpace(inline) != text:
		return "", fmt.Errorf("%[1]s and the file in %[1]s_file_path disagree; set only one (also check ARM_%[2]s)", name, strings.ToUpper(name))
	}
	return text, nil
}

// readSetting leaves the path out of its error: it may be a secret set by mistake.
func readSetting(name, file string) ([]byte, error) {
	content, err := os.ReadFile(file)
	if failure, ok := errors.AsType[*os.PathError](err); ok {
		return nil, fmt.Errorf("cannot read the file in %s: %w", name, failure.Err)
	}
	return content, err
}

func (s signIn) asApplication(build func() (azcore.TokenCredential, error)) (azcore.TokenCredential, error) {
	var missing []string
	if s.TenantID == "" {
		missing = append(missing, "tenant_id (ARM_TENANT_ID)")
	}
	if s.ClientID == "" {
		missing = append(missing, "client_id (ARM_CLIENT_ID)")
	}
	if missing != nil {
		return nil, fmt.Errorf("set %s as well", strings.Join(missing, " and "))
	}
	return build()
}

// clientOptions go with DisableInstanceDiscovery: the login host is known, and
// discovery would call the global cloud from every other.
func (s signIn) clientOptions() azcore.ClientOptions {
	return azcore.ClientOptions{
		Cloud:     cloud.Configuration{ActiveDirectoryAuthorityHost: cmp.Or(os.Getenv("AZURE_AUTHORITY_HOST"), s.login)},
		Transport: s.client,
	}
}

func (s signIn) withSecret() (azcore.TokenCredential, error) {
	secret, err := inlineOrFile("client_secret", s.ClientSecret, s.ClientSecretFile)
	if err != nil {
		return nil, err
	}
	s.secrets.add(secret)
	return azidentity.NewClientSecretCredential(s.TenantID, s.ClientID, secret,
		&azidentity.ClientSecretCredentialOptions{ClientOptions: s.clientOptions(), DisableInstanceDiscovery: true})
}
