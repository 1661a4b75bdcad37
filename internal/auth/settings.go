package auth

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// Settings are the provider's arguments, with their environment variables applied.
type Settings struct {
	TenantID, ClientID, ClientIDFile                  string
	ClientSecret, ClientSecretFile                    string
	Certificate, CertificateFile, CertificatePassword string
	OIDCToken, OIDCTokenFile                          string
	OIDCRequestURL, OIDCRequestToken, ADOConnectionID string
	MSIEndpoint, AccessToken                          string
	UseOIDC, UseAKSWorkloadIdentity, UseMSI, UseCLI   bool
	Environment, MetadataHost, GraphEndpoint          string

	// Unknown names an argument whose value Terraform does not have yet.
	// Signing in without it could reach another tenant.
	Unknown string
}

// hosts are the origins of one cloud.
type hosts struct{ graph, login string }

var clouds = func() map[string]hosts {
	global := hosts{"https://graph.microsoft.com", "https://login.microsoftonline.com"}
	government := hosts{"https://graph.microsoft.us", "https://login.microsoftonline.us"}
	defence := hosts{"https://dod-graph.microsoft.us", "https://login.microsoftonline.us"}
	return map[string]hosts{
		"": global, "global": global, "public": global,
		"usgovernment": government, "usgovernmentl4": government,
		"dod": defence, "usgovernmentl5": defence,
		"china": {"https://microsoftgraph.chinacloudapi.cn", "https://login.chinacloudapi.cn"},
	}
}()

// CheckEnvironment returns an error unless name is a cloud's.
func CheckEnvironment(name string) error {
	if _, ok := clouds[strings.ToLower(name)]; !ok {
		names := slices.Sorted(maps.Keys(clouds))[1:]
		return fmt.Errorf(`"%s" is no cloud; use %s`, prose.Shorten(name, 40), prose.JoinWords(names, "or"))
	}
	return nil
}

// IsUSGovernment reports whether the settings name either cloud of US Government.
func (s Settings) IsUSGovernment() bool {
	hosts := []string{clouds[strings.ToLower(s.Environment)].graph, s.GraphEndpoint, s.MetadataHost}
	return slices.ContainsFunc(hosts, func(host string) bool {
		return strings.Contains(host, ".microsoft.us") || strings.Contains(host, ".usgovcloudapi.net")
	})
}

// checkTransport refuses a URL over which a secret would travel in the clear.
func checkTransport(address string) (*url.URL, error) {
	u, err := url.Parse(address)
	if err != nil || u.Hostname() == "" || u.User != nil {
		return nil, errors.New("it must be a URL such as https://graph.microsoft.com, with no user name or password")
	}
	loopback := strings.EqualFold(u.Hostname(), "localhost") || net.ParseIP(u.Hostname()).IsLoopback()
	if u.Scheme != "https" && (u.Scheme != "http" || !loopback) {
		return nil, errors.New("it must use HTTPS; HTTP is allowed on loopback only, because requests carry a token")
	}
	return u, nil
}

// CheckEndpoint returns an error unless address is an origin that may receive a token.
func CheckEndpoint(address string) error {
	u, err := checkTransport(address)
	if err == nil && (strings.Trim(u.Path, "/") != "" || strings.ContainsAny(address, "?#")) {
		return fmt.Errorf("it must be an origin only, without /v1.0 or any other path: %s://%s", u.Scheme, u.Host)
	}
	return err
}

func sameOrigin(a, b *url.URL) bool {
	origin := func(u *url.URL) string {
		defaultPort := map[string]string{"https": ":443", "http": ":80"}[u.Scheme]
		return u.Scheme + "://" + strings.TrimSuffix(strings.ToLower(u.Host), defaultPort)
	}
	return origin(a) == origin(b) && b.User == nil
}

// cloud returns the hosts that tokens are asked from and for.
func (s Settings) cloud(ctx context.Context, client *http.Client) (hosts, error) {
	if s.MetadataHost != "" {
		return discoverCloud(ctx, client, s.MetadataHost)
	}
	if err := CheckEnvironment(s.Environment); err != nil {
		return hosts{}, fmt.Errorf("environment (ARM_ENVIRONMENT): %w", err)
	}
	chosen := clouds[strings.ToLower(s.Environment)]
	for _, name := range []string{"global", "usgovernment", "dod", "china"} {
		if other := clouds[name]; other != chosen && s.AccessToken == "" && strings.TrimSuffix(s.GraphEndpoint, "/") == other.graph {
			return hosts{}, fmt.Errorf(`graph_endpoint is in another cloud than environment; set environment = "%s" instead`, name)
		}
	}
	return chosen, nil
}

func discoverCloud(ctx context.Context, client *http.Client, host string) (hosts, error) {
	var metadata struct {
		Graph          string `json:"microsoftGraphResourceId"`
		Authentication struct {
			Login string `json:"loginEndpoint"`
		} `json:"authentication"`
	}
	err := CheckEndpoint("https://" + host)
	if err == nil {
		err = fetchJSON(ctx, client, http.MethodGet, "https://"+host+"/metadata/endpoints?api-version=2022-09-01", nil, &metadata)
	}
	if err == nil {
		err = errors.Join(CheckEndpoint(metadata.Graph), CheckEndpoint(metadata.Authentication.Login))
	}
	if err != nil {
		return hosts{}, fmt.Errorf("metadata_host (ARM_METADATA_HOSTNAME) must be a host name that lists a cloud's endpoints: %w", err)
	}
	return hosts{strings.TrimSuffix(metadata.Graph, "/"), metadata.Authentication.Login}, nil
}
