package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/requirementfile"
)

// choice is a flag with a fixed set of values.
type choice struct {
	value   string
	allowed []string
}

func addChoice(cmd *cobra.Command, name, usage string, allowed ...string) *choice {
	c := &choice{value: allowed[0], allowed: allowed}
	cmd.Flags().Var(c, name, usage)
	_ = cmd.RegisterFlagCompletionFunc(name, cobra.FixedCompletions(allowed, cobra.ShellCompDirectiveNoFileComp)) // the flag exists
	return c
}

func (c *choice) String() string { return c.value }
func (c *choice) Type() string   { return strings.Join(c.allowed, "|") }

func (c *choice) Set(value string) error {
	if !slices.Contains(c.allowed, value) {
		return errors.New("it takes " + prose.JoinWords(c.allowed, "or"))
	}
	c.value = value
	return nil
}

const devicesUsage = "an export `file` of the devices, in place of Graph (ENTRA_INVENTORY_FILE)"

type failOn struct{ *choice }

func addFailOn(cmd *cobra.Command) failOn {
	return failOn{addChoice(cmd, "fail-on", "the least finding that makes the exit status 2", "error", "warning", "never")}
}

// check returns errFindings if there is one as grave as the flag says.
func (f failOn) check(cmd *cobra.Command, count func(finding.Severity) int) error {
	errs, warnings := count(finding.Error), count(finding.Warning)
	failing := map[string]int{"error": errs, "warning": errs + warnings}[f.value]
	if failing == 0 {
		return nil
	}

	cmd.PrintErrf("entra-ca: the %s has %s and %s\n", cmd.Name(), prose.Counted(errs, "error"), prose.Counted(warnings, "warning"))
	return errFindings
}

// readRequirements refuses an empty name, which is what a pipeline makes of a variable that is not set.
func readRequirements(ctx context.Context, name string) (requirementfile.File, error) {
	if name == "" {
		return requirementfile.File{}, errors.New("--requirements is empty. Give it the path of a YAML file")
	}
	return requirementfile.Read(ctx, name)
}
