package provider

import (
	"encoding/pem"
	"fmt"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"software.sslmate.com/src/go-pkcs12"

	"terraform-provider-entra/internal/graphsim"
)

// installed returns a workspace that runs the real binary from a filesystem
// mirror, on the system's clock.
func installed(t testing.TB, mirror string, f *tenantFixture) *workspace {
	w := &workspace{tenantFixture: f, t: t, dir: t.TempDir()}
	w.write("terraformrc", fmt.Sprintf("provider_installation {\n  filesystem_mirror {\n    path = %q\n  }\n}\n", mirror))
	w.env = []string{"TF_CLI_CONFIG_FILE=" + filepath.Join(w.dir, "terraformrc")}
	w.write("requirements.tf", requirements())
	w.run("init")
	return w
}

func makeInstall(t testing.TB) (mirror string) {
	mirror = t.TempDir()
	if printed, err := exec.CommandContext(t.Context(), "make", "-C", "../..", "install", "PLUGIN_DIR="+mirror, "BIN_DIR="+t.TempDir()).CombinedOutput(); err != nil {
		t.Fatalf("make install: %v\n%s", err, printed)
	}
	return mirror
}

// Every way to sign in, set by environment variables, against a token service
// on loopback, with all logging on.
func TestSignInLeavesNoSecretInLogsOrState(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("elsewhere, SSL_CERT_FILE cannot make the binary trust the token service")
	}
	t.Parallel()
	sim := graphsim.New(graphsim.Config{Devices: 20})
	services := http.NewServeMux()
	services.Handle("/", sim)
	services.HandleFunc("/pipeline", func(w http.ResponseWriter, r *http.Request) {
		if r.Header.Get("Authorization") == "Bearer hush-job" {
			fmt.Fprintf(w, `{%q:"hush-assertion"}`, map[string]string{"GET": "value", "POST": "oidcToken"}[r.Method])
		}
	})
	ready := sim.IssueToken()
	services.HandleFunc("/msi", func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"access_token":%q,"expires_in":3600}`, ready)
	})
	server := httptest.NewTLSServer(services)
	t.Cleanup(server.Close)

	files := &workspace{t: t, dir: t.TempDir()}
	in := func(name, content string) string {
		files.write(name, content)
		return filepath.Join(files.dir, name)
	}
	certificate := string(pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}))
	bundle, err := pkcs12.Modern2023.Encode(server.TLS.Certificates[0].PrivateKey, server.Certificate(), nil, "hush-password")
	must(t, err)
	must(t, os.Chmod(in("az", fmt.Sprintf("#!/bin/sh\necho '{\"accessToken\":%q,\"expires_on\":%d}'", ready, time.Now().Add(time.Hour).Unix())), 0o700))
	common := []string{
		"TF_LOG=TRACE", "SSL_CERT_FILE=" + in("ca.pem", certificate), "AZURE_AUTHORITY_HOST=" + server.URL, "ENTRA_GRAPH_ENDPOINT=" + server.URL,
		"ARM_TENANT_ID=tenant", "ARM_CLIENT_ID_FILE_PATH=" + in("id", "client"), "PATH=" + files.dir + string(os.PathListSeparator) + os.Getenv("PATH"),
	}
	secrets := regexp.MustCompile(`hush-\w+|issued-[0-9a-f]{8}|eyJhbGci[\w-]+|` + graphsim.ClientSecret)
	mirror := makeInstall(t)

	for name, variables := range map[string][]string{
		"secret":           {"ARM_CLIENT_SECRET=" + graphsim.ClientSecret},
		"secret file":      {"ARM_CLIENT_SECRET_FILE_PATH=" + in("secret", graphsim.ClientSecret)},
		"wrong secret":     {"ARM_CLIENT_SECRET=hush-wrong"},
		"certificate":      {"ARM_CLIENT_CERTIFICATE_PATH=" + in("client.pfx", string(bundle)), "ARM_CLIENT_CERTIFICATE_PASSWORD=hush-password"},
		"OIDC token":       {"ARM_USE_OIDC=true", "ARM_OIDC_TOKEN=hush-assertion"},
		"OIDC file":        {"ARM_USE_OIDC=1", "ARM_OIDC_TOKEN_FILE_PATH=" + in("token", "hush-assertion")},
		"GitHub Actions":   {"ARM_USE_OIDC=true", "ACTIONS_ID_TOKEN_REQUEST_URL=" + server.URL + "/pipeline", "ACTIONS_ID_TOKEN_REQUEST_TOKEN=hush-job"},
		"Azure DevOps":     {"ARM_USE_OIDC=true", "SYSTEM_OIDCREQUESTURI=" + server.URL + "/pipeline", "SYSTEM_ACCESSTOKEN=hush-job", "ARM_OIDC_AZURE_SERVICE_CONNECTION_ID=a"},
		"AKS":              {"ARM_USE_AKS_WORKLOAD_IDENTITY=true", "AZURE_FEDERATED_TOKEN_FILE=" + in("pod", "hush-assertion")},
		"managed identity": {"ARM_USE_MSI=true", "ARM_MSI_ENDPOINT=" + server.URL + "/msi"},
		"Azure CLI":        {"ARM_USE_CLI=true"},
		"access token":     {"ENTRA_ACCESS_TOKEN=" + ready},
	} {
		t.Run(name, func(t *testing.T) {
			w := installed(t, mirror, nil)
			w.env = slices.Concat(w.env, common, variables)
			w.set("%s", policyConfig{name: name, rule: sawRule})
			works := name != "wrong secret"
			printed := w.expect(works, "apply", "-auto-approve").text
			want := map[bool]string{true: "In scope: 19 of 20", false: "AADSTS7000215"}[works]
			if !strings.Contains(printed, want) || !strings.Contains(printed, "[TRACE] provider.terraform-provider-entra") {
				t.Errorf("no %q, or no provider log, in: ...%s", want, printed[len(printed)-2000:])
			}
			if found := secrets.FindString(printed + w.read("terraform.tfstate")); found != "" {
				t.Errorf("%s is in the log or the state", found)
			}
		})
	}
}
