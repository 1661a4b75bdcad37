package main

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"terraform-provider-entra/internal/audit"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/requirementfile"
	"terraform-provider-entra/internal/source"
)

func auditCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "audit [PATH]",
		Short: "Prove requirements of exported policies, a plan or the tenant",
		Long: "Says for each requirement whether it holds for every possible sign-in, and gives each gap with an example. PATH is a folder or\n" +
			"a file of exported policies, the output of terraform show -json, or - for standard input. Without PATH it reads the tenant.\n" +
			"Without --requirements it uses nine that follow CISA's SCuBA baseline.\n\n" +
			"For --fail-on, a requirement that fails is an error. One that is exempted or undecided is a warning.",
		Example: "  entra-ca audit ./policies --format text\n" +
			"  entra-ca audit ./baseline --as-enabled > audit.md\n" +
			"  entra-ca audit --print-requirements > requirements.yaml\n" +
			"  terraform show -json tfplan | entra-ca audit - --requirements requirements.yaml",
		Args: cobra.MaximumNArgs(1),
	}
	requirements := cmd.Flags().String("requirements", "", "a YAML `file` of requirements, in place of the built-in ones")
	asEnabled := cmd.Flags().Bool("as-enabled", false, "count report-only and disabled policies as enabled, as for a published baseline")
	printsBuiltIn := cmd.Flags().Bool("print-requirements", false, "print the built-in requirements, to start a file from, and do nothing else")
	format := addChoice(cmd, "format", "what to print", "markdown", "text", "json")
	failOn := addFailOn(cmd)

	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		ctx := cmd.Context()
		if *printsBuiltIn {
			_, err := io.WriteString(cmd.OutOrStdout(), requirementfile.BuiltIn)
			return err
		}

		hasAFile := cmd.Flags().Changed("requirements")
		required, err := requirementsToAudit(ctx, *requirements, hasAFile)
		if err != nil {
			return err
		}
		job := audit.Job{Clock: clock.System{}, OpenTenant: func() (*source.Tenant, error) { return openTenant(ctx, "", "") }}
		job.Requirements = required.Requirements
		job.AsEnabled = *asEnabled

		doc, err := runAudit(ctx, job, args)
		if err != nil {
			return err
		}
		doc.IsOfBuiltIn = !hasAFile
		if required.ProtectedSignIns != nil {
			doc.Notes = append(doc.Notes, "The file's protected_sign_ins were not judged. They are about a change, so entra-ca review checks them.")
		}

		write := map[string]func(io.Writer) error{"markdown": doc.WriteMarkdown, "text": doc.WriteText, "json": doc.WriteJSON}[format.value]
		out := bufio.NewWriter(cmd.OutOrStdout())
		if err := errors.Join(write(out), out.Flush()); err != nil {
			return err
		}
		return failOn.check(cmd, doc.Count)
	}
	return cmd
}

func requirementsToAudit(ctx context.Context, name string, isGiven bool) (requirementfile.File, error) {
	if !isGiven {
		return requirementfile.Parse(ctx, strings.NewReader(requirementfile.BuiltIn))
	}

	required, err := readRequirements(ctx, name)
	if err == nil && required.Requirements == nil {
		err = fmt.Errorf("%s has no requirements. Its protected_sign_ins are for entra-ca review", prose.Printable(name))
	}
	return required, err
}

func runAudit(ctx context.Context, job audit.Job, args []string) (*report.Audit, error) {
	switch {
	case len(args) == 0:
		return job.Tenant(ctx)
	case args[0] == "-":
		return job.File(ctx, "standard input", os.Stdin)
	}
	return job.Path(ctx, args[0])
}
