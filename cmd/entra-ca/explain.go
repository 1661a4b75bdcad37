package main

import (
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/report"
)

func explainCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "explain DEVICE",
		Short: "Say which policies have a device in scope, and why",
		Long:  "Takes a device's name, deviceId or object id, and tries every policy's device condition on it, or else one rule.",
		Example: "  entra-ca explain LAPTOP-0042\n" +
			`  entra-ca explain LAPTOP-0042 --devices devices.json --mode exclude --rule 'device.extensionAttribute1 -eq "SAW"'`,
		Args: cobra.ExactArgs(1), ValidArgsFunction: cobra.NoFileCompletions,
	}
	devices := cmd.Flags().String("devices", "", devicesUsage)
	rule := cmd.Flags().String("rule", "", "a `rule` to try in place of the tenant's policies")
	mode := addChoice(cmd, "mode", "the mode of --rule", "include", "exclude")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx, now := cmd.Context(), time.Now()
		hasRule := cmd.Flags().Changed("rule")
		if _, err := devicefilter.Validate(*rule); hasRule && err != nil {
			return fmt.Errorf("--rule: %w", err)
		}
		if !hasRule && cmd.Flags().Changed("mode") {
			return errors.New("--mode needs --rule")
		}
		tenant, err := openTenant(ctx, *devices, "")
		if err != nil {
			return err
		}
		fleet, err := tenant.Fleet(ctx, "")
		if err != nil {
			return err
		}
		row, err := impact.FindDevice(fleet, args[0], now)
		if err != nil {
			return err
		}

		var lines []string
		if hasRule {
			lines = report.ExplainFilter(devicefilter.Filter{Mode: devicefilter.Mode(mode.value), Rule: devicefilter.Normalize(*rule)}, fleet, row)
		} else {
			policies, err := tenant.Policies(ctx)
			if err != nil {
				return fmt.Errorf("%w. To try one rule without reading the policies, give --rule", err)
			}
			lines = report.ExplainPolicies(policies, fleet, row)
		}
		_, err = fmt.Fprintf(cmd.OutOrStdout(), "%s\n\n%s\n", strings.Join(impact.ExplainDevice(fleet, row, now), "\n"), strings.Join(lines, "\n"))
		return err
	}
	return cmd
}
