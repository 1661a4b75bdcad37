// Command entra-ca reviews a plan's Conditional Access changes, audits policies, explains a device, and exports a tenant's data.
package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/source"
)

// version is set by the linker.
var version = "dev"

// errFindings means that the command ran, and that --fail-on is met.
var errFindings = errors.New("there are findings")

// gcPercent trades memory for speed: most of what a run allocates lives until its end.
const gcPercent = 200

func main() {
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(gcPercent)
	}
	os.Exit(run())
}

func run() (status int) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	context.AfterFunc(ctx, stop) // a second Ctrl-C ends the process

	root := &cobra.Command{
		Use:   "entra-ca",
		Short: "Review Conditional Access changes before they are applied",
		Long: "entra-ca reviews the Conditional Access changes in a Terraform plan, audits policies against requirements, explains\n" +
			"which filters cover a device, and exports devices and sign-ins. It signs in with the provider's environment variables,\n" +
			"and without any goes by the files alone.\n\n" +
			"It exits with 0, with 1 if it could not run, and with 2 if a review or an audit meets --fail-on.",
		Example:      "  terraform show -json tfplan | entra-ca review\n  entra-ca audit ./policies\n  entra-ca explain LAPTOP-0042\n  entra-ca export devices -o devices.json",
		Version:      version,
		SilenceUsage: true, SilenceErrors: true,
	}
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w. See %s --help", err, cmd.CommandPath())
	})
	root.AddCommand(reviewCommand(), auditCommand(), explainCommand(), exportCommand())

	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return 0
	case errors.Is(err, errFindings):
		return 2
	case ctx.Err() != nil:
		fmt.Fprintf(os.Stderr, "entra-ca: interrupted: %v\n", err)
		return 1
	default:
		fmt.Fprintf(os.Stderr, "entra-ca: %v\n", err)
		return 1
	}
}

// openTenant lets the flags win over the environment. With a device export, it
// signs in only if the environment says to, and not with whatever az has.
func openTenant(ctx context.Context, devices, signIns string) (*source.Tenant, error) {
	settings, options, err := provider.SettingsFromEnvironment(ctx)
	if err != nil {
		return nil, err
	}
	options.InventoryFile, options.SignInLogFile = cmp.Or(devices, options.InventoryFile), cmp.Or(signIns, options.SignInLogFile)
	if options.InventoryFile != "" && os.Getenv("ARM_USE_CLI") == "" {
		settings.UseCLI = false
	}
	// A client id without its secret is a pipeline that meant to sign in.
	meansToSignIn := settings.ClientID != "" && options.InventoryFile == ""
	insistsOnCLI := settings.UseCLI && os.Getenv("ARM_USE_CLI") != ""
	withoutCLI := settings
	withoutCLI.UseCLI = false
	options.MayStayOffline = !withoutCLI.HasCredential() && !insistsOnCLI && !meansToSignIn
	return source.New(newClient(settings), options), nil
}

func newClient(settings auth.Settings) *graph.Client {
	return graph.New(settings, graph.Options{UserAgent: "entra-ca/" + version})
}
