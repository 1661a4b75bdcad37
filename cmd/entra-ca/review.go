package main

import (
	"bufio"
	"errors"
	"io"
	"os"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/planfile"
)

func reviewCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "review [PLAN.json]",
		Short: "Review the output of terraform show -json as a whole",
		Long: "Says what a plan's entra and azuread Conditional Access resources open and close, over every possible sign-in. That needs\n" +
			"nothing but the plan. With credentials or exports, it also counts the devices that enter and leave scope, and the users\n" +
			"who would be blocked. The plan comes from standard input unless a file is named.",
		Example: "  terraform show -json tfplan | entra-ca review > comment.md\n" +
			"  entra-ca review plan.json --devices devices.json --sign-ins sign-ins.json\n" +
			"  entra-ca review plan.json --format csv --fail-on never > moves.csv",
		Args: cobra.MaximumNArgs(1),
	}
	devices := cmd.Flags().String("devices", "", devicesUsage)
	signIns := cmd.Flags().String("sign-ins", "", "an export `file` of the sign-in log, or a folder of them, to replay (ENTRA_SIGN_IN_LOG_FILE)")
	format := addChoice(cmd, "format", "what to print", "markdown", "json", "csv")
	failOn := addChoice(cmd, "fail-on", "the least finding that makes the exit status 2", "error", "warning", "never")

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		plan, err := readPlan(cmd, args)
		if err != nil {
			return err
		}
		tenant, err := openTenant(cmd.Context(), *devices, *signIns)
		if err != nil {
			return err
		}
		doc, err := plan.Review(cmd.Context(), tenant, clock.System{})
		if err != nil {
			return err
		}

		out := bufio.NewWriter(cmd.OutOrStdout())
		write := map[string]func(io.Writer) error{"markdown": doc.WriteMarkdown, "json": doc.WriteJSON, "csv": doc.WriteCSV}[format.value]
		if err := errors.Join(write(out), out.Flush()); err != nil {
			return err
		}
		errs, warnings := doc.Count(finding.Error), doc.Count(finding.Warning)
		if failOn.value == "error" && errs > 0 || failOn.value == "warning" && errs+warnings > 0 {
			cmd.PrintErrf("entra-ca: the review has %s and %s\n", prose.Counted(errs, "error"), prose.Counted(warnings, "warning"))
			return errFindings
		}
		return nil
	}
	return cmd
}

func readPlan(cmd *cobra.Command, args []string) (plan *planfile.Plan, err error) {
	name, in := "standard input", os.Stdin
	if len(args) == 1 && args[0] != "-" {
		name = args[0]
		in, err = os.Open(name)
		if err != nil {
			return nil, exportfile.CannotRead(name, err)
		}
		defer in.Close()
	} else if isatty.IsTerminal(in.Fd()) {
		return nil, errors.New("there is no plan to review. Run: terraform show -json tfplan | entra-ca review")
	}

	plan, err = planfile.Read(cmd.Context(), in)
	if err != nil {
		return nil, exportfile.CannotRead(name, err)
	}
	return plan, nil
}
