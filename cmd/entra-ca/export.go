package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/mattn/go-isatty"
	"github.com/spf13/cobra"

	"terraform-provider-entra/internal/export"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/provider"
)

func exportCommand() *cobra.Command {
	devices := &cobra.Command{
		Use: "devices -o FILE", Short: "Export every device", Example: "  entra-ca export devices -o devices.json", Args: cobra.NoArgs,
	}
	exporting(devices, "device", export.Job.Devices)

	signIns := &cobra.Command{
		Use: "sign-ins -o FILE", Short: "Export the interactive sign-ins of the last days",
		Long:    "Graph gives about 30,000 sign-ins a minute. If the export is cut off, the same command goes on from its last whole day.",
		Example: "  entra-ca export sign-ins --days 7 -o sign-ins.json", Args: cobra.NoArgs,
	}
	days := signIns.Flags().Int("days", 7, fmt.Sprint("how many days, at most ", graph.MostSignInDays))
	exporting(signIns, "sign-in record", func(job export.Job, ctx context.Context) (int, error) {
		if *days < 1 || *days > graph.MostSignInDays {
			return 0, fmt.Errorf("--days must be from 1 to %d, which is as long as Entra keeps sign-ins", graph.MostSignInDays)
		}
		return job.SignIns(ctx, *days)
	})

	cmd := &cobra.Command{
		Use: "export", Short: "Export devices or sign-ins from Graph",
		Long:    "Writes a file that only you can read, that records its tenant and time, and that appears only when it is whole.",
		Example: devices.Example + "\n" + signIns.Example, Args: cobra.NoArgs,
		RunE: func(*cobra.Command, []string) error { return errors.New("say what to export: devices or sign-ins") },
	}
	cmd.AddCommand(devices, signIns)
	return cmd
}

func exporting(cmd *cobra.Command, noun string, write func(export.Job, context.Context) (int, error)) {
	name := cmd.Flags().StringP("output", "o", "", "the `file` to write")
	cmd.RunE = func(cmd *cobra.Command, _ []string) error {
		if *name == "" {
			return errors.New("name the file to write with -o")
		}
		settings, _, err := provider.SettingsFromEnvironment(cmd.Context())
		if err != nil {
			return err
		}
		progress := &export.Progress{Out: os.Stderr, IsTerminal: isatty.IsTerminal(os.Stderr.Fd()), Now: time.Now}
		job := export.Job{Client: newClient(settings), Name: *name, Now: time.Now().UTC().Truncate(time.Second), Progress: progress}

		n, err := write(job, cmd.Context())
		if err == nil {
			cmd.PrintErrf("Wrote %s to %s\n", prose.Counted(n, noun), prose.Printable(*name))
		}
		return err
	}
}
