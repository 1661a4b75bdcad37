// Command graphsim runs a local Microsoft Graph on loopback.
package main

import (
	"context"
	"encoding/json"
	"encoding/pem"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http/httptest"
	"os"
	"os/signal"
	"syscall"

	"terraform-provider-entra/internal/graphsim"
)

// startingPolicy gives a new user something to put a filter on.
const startingPolicy = `{
  "displayName": "Admins only from SAWs",
  "state": "enabled",
  "conditions": {
    "clientAppTypes": ["all"],
    "applications": {"includeApplications": ["797f4846-ba00-4fd7-ba43-dac1f8f63013"]},
    "users": {"includeRoles": ["62e90394-69f5-4237-9190-012177145e10"], "excludeUsers": ["00000000-0000-4000-8000-00000000b001"]}
  },
  "grantControls": {"operator": "OR", "builtInControls": ["block"]}
}`

func main() {
	log.SetFlags(0)
	if err := run(); err != nil {
		log.Fatal("graphsim: ", err)
	}
}

func run() error {
	var config graphsim.Config
	var behaviour graphsim.Behaviour
	port := flag.Int("port", 0, "port on 127.0.0.1; 0 picks a free one")
	certificate := flag.String("tls", "", "serve HTTPS, as signing in needs, and write the certificate to this `file`")
	flag.IntVar(&config.Devices, "devices", 5000, "size of the fleet")
	flag.IntVar(&config.Users, "users", 2000, "number of users")
	flag.IntVar(&config.SignIns, "sign-ins", 20000, "number of sign-ins in the past week")
	flag.BoolVar(&config.Varied, "varied", false, "add sign-ins with several audiences, device codes, password grants, risks and visits to another tenant")
	logFile := flag.String("sign-in-file", "", "also write the sign-ins to this `file`, as diagnostic settings would")
	var policyFiles []string
	flag.Func("policy", "a JSON `file` with one more policy that has judged the sign-ins; may be repeated", func(name string) error {
		policyFiles = append(policyFiles, name)
		return nil
	})
	flag.Uint64Var(&config.Seed, "seed", 1, "seed of the fleet and of all ids")
	flag.IntVar(&behaviour.Burst, "burst", 0, "limit Conditional Access to one request a second, with this burst")
	flag.DurationVar(&behaviour.Lag, "lag", 0, "how long reads stay stale after a write")
	flag.DurationVar(&behaviour.PageLatency, "latency", 0, "time for each page of devices")
	flag.Parse()
	if config.Devices < 0 || config.SignIns < 0 || config.Users < 1 || flag.NArg() > 0 {
		return errors.New("-devices and -sign-ins cannot be negative, -users is at least 1, and there are no arguments besides flags")
	}

	tenant := graphsim.New(config)
	policyID := tenant.AddOldPolicy(startingPolicy)
	tenant.SetBehaviour(behaviour)
	if err := errors.Join(addPolicies(tenant, policyFiles), writeSignIns(tenant, *logFile)); err != nil {
		return err
	}
	listener, err := net.Listen("tcp", fmt.Sprintf("127.0.0.1:%d", *port))
	if err != nil {
		return err
	}
	server := httptest.NewUnstartedServer(tenant)
	_ = server.Listener.Close()
	server.Listener = listener
	defer server.Close()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	settings := "export ENTRA_ACCESS_TOKEN=" + graphsim.Token + "\n"
	if *certificate == "" {
		server.Start()
	} else {
		server.StartTLS()
		block := &pem.Block{Type: "CERTIFICATE", Bytes: server.Certificate().Raw}
		if err := os.WriteFile(*certificate, pem.EncodeToMemory(block), 0o600); err != nil {
			return err
		}
		settings = fmt.Sprintf("export SSL_CERT_FILE=%q AZURE_AUTHORITY_HOST=%s\nexport ARM_TENANT_ID=sim ARM_CLIENT_ID=sim ARM_CLIENT_SECRET=%s\n",
			*certificate, server.URL, graphsim.ClientSecret)
	}
	fmt.Printf("%sexport ENTRA_GRAPH_ENDPOINT=%s\n# %d devices; policy %s\n", settings, server.URL, config.Devices, policyID)
	<-ctx.Done()
	return nil
}

func addPolicies(tenant *graphsim.Server, files []string) error {
	for _, name := range files {
		text, err := os.ReadFile(name)
		if err == nil {
			err = json.Unmarshal(text, new(graphsim.Object))
		}
		if err != nil {
			return fmt.Errorf("-policy %s: %w", name, err)
		}
		tenant.AddOldPolicy(string(text))
	}
	return nil
}

func writeSignIns(tenant *graphsim.Server, name string) error {
	if name == "" {
		return nil
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	return errors.Join(tenant.WriteSignIns(file), file.Close())
}
