// Command terraform-provider-entra serves the provider to Terraform.
package main

import (
	"flag"
	"log"
	"os"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6/tf6server"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/provider"
)

// address is the provider's source address. The Makefile and the scripts read
// it from this line, so publishing elsewhere changes nothing else.
const address = "terraform.local/local/entra"

// version is set by the linker.
var version = "dev"

const protocolLog = "TF_LOG_SDK_PROTO"

func main() {
	debug := flag.Bool("debug", false, "wait for a debugger, and print how to attach Terraform")
	flag.Parse()
	// The plugin library logs every diagnostic, and previews hold the names of users and devices.
	if os.Getenv(protocolLog) == "" {
		_ = os.Setenv(protocolLog, "off") // it fails only on a bad name
	}
	var options []tf6server.ServeOpt
	if *debug {
		options = append(options, tf6server.WithManagedDebug())
	}

	server := provider.Server(provider.New(version, graph.Options{})())
	if err := tf6server.Serve(address, server, options...); err != nil {
		log.Fatal(err)
	}
}
