package main

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"

	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/requirementfile"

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
		Long: "Says what a plan opens and closes, over every possible sign-in: through its entra and azuread policies, and the locations,\n" +
			"strengths, groups and roles that those refer to. That needs nothing but the plan. With credentials or exports, it also\n" +
			"counts the devices that enter and leave scope, and the users who would be blocked. The plan comes from standard input\n" +
			"unless a file is named, and may have up to 1 GiB.",
		Example: "  terraform show -json tfplan | entra-ca review > comment.md\n" +
			"  terraform show -json tfplan | entra-ca review --format text\n" +
			"  entra-ca review plan.json --requirements requirements.yaml\n" +
			"  entra-ca review plan.json --devices devices.json --sign-ins sign-ins.json\n" +
			"  entra-ca review plan.json --format csv --fail-on never > moves.csv",
		Args: cobra.MaximumNArgs(1),
	}
	devices := cmd.Flags().String("devices", "", devicesUsage)
	signIns := cmd.Flags().String("sign-ins", "", "an export `file` of the sign-in log, or a folder of them, to replay (ENTRA_SIGN_IN_LOG_FILE)")
	format := addChoice(cmd, "format", "what to print", "markdown", "text", "json", "csv")
	maxLength := cmd.Flags().Int("max-length", 0, fmt.Sprintf("the most `characters` of markdown or text (default %d for markdown, which fits GitHub)", report.CommentLength))
	requirements := cmd.Flags().String("requirements", "", "a YAML `file` of requirements and protected sign-ins: a new gap, or a sign-in that is worse off, is an error")
	failOn := addFailOn(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		write, err := writerFor(format.value, *maxLength, cmd.Flags().Changed("max-length"))
		if err != nil {
			return err
		}
		var required requirementfile.File
		if cmd.Flags().Changed("requirements") {
			if required, err = readRequirements(cmd.Context(), *requirements); err != nil {
				return err
			}
		}
		plan, err := readPlan(cmd, args)
		if err != nil {
			return err
		}
		tenant, err := openTenant(cmd.Context(), *devices, *signIns)
		if err != nil {
			return err
		}
		doc, err := plan.Review(cmd.Context(), tenant, clock.System{}, required)
		if err != nil {
			return err
		}

		out := bufio.NewWriter(cmd.OutOrStdout())
		if err := errors.Join(write(doc, out), out.Flush()); err != nil {
			return err
		}
		return failOn.check(cmd, doc.Count)
	}
	return cmd
}

func writerFor(format string, maxLength int, isLimited bool) (func(*report.Document, io.Writer) error, error) {
	switch {
	case isLimited && (format == "json" || format == "csv"):
		return nil, fmt.Errorf("--format %s is always whole. Leave out --max-length, or use markdown or text", format)
	case isLimited && maxLength < report.ShortestLength:
		return nil, fmt.Errorf("--max-length must be at least %d, which the headline may need", report.ShortestLength)
	case format == "json":
		return (*report.Document).WriteJSON, nil
	case format == "csv":
		return (*report.Document).WriteCSV, nil
	case format == "text":
		return func(d *report.Document, to io.Writer) error { return d.WriteText(to, cmp.Or(maxLength, math.MaxInt)) }, nil
	}
	return func(d *report.Document, to io.Writer) error {
		return d.WriteMarkdown(to, cmp.Or(maxLength, report.CommentLength))
	}, nil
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

	if info, err := in.Stat(); err == nil && info.Mode().IsRegular() && info.Size() > planfile.MaxBytes {
		return nil, exportfile.CannotRead(name, planfile.ErrTooLarge)
	}
	plan, err = planfile.Read(cmd.Context(), in)
	if err != nil {
		return nil, exportfile.CannotRead(name, err)
	}
	return plan, nil
}
