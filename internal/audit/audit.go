// Package audit finds out what entra-ca audit is given, and has it judged: a tenant, a plan, or exported policies.
package audit

import (
	"context"
	"errors"
	"fmt"
	"os"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/exportfile"
	"terraform-provider-entra/internal/planfile"
	"terraform-provider-entra/internal/policyfile"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/source"
)

// Job is one audit.
type Job struct {
	review.AuditOptions
	// OpenTenant is never called for exported policies.
	OpenTenant func() (*source.Tenant, error)
	Clock      clock.Clock
}

// Tenant judges the policies that Graph lists.
func (j Job) Tenant(ctx context.Context) (*report.Audit, error) {
	tenant, err := j.OpenTenant()
	if err != nil {
		return nil, err
	}

	var plans review.PolicyPlans
	plans.Names, plans.Failure = tenant.PolicyPlans(ctx) // first, so that it need not wait for its turn
	if _, err := tenant.Policies(ctx); err != nil {
		return nil, fmt.Errorf("%w. To audit exported policies or a plan, give their path, or - for standard input", err)
	}

	options := tenant.GateOptions()
	options.Clock = j.Clock
	audit, err := review.NewGate(tenant, options).AuditWhole(ctx, nil, j.AuditOptions)
	if err != nil {
		return nil, err
	}

	doc := report.NewAudit(audit, "the tenant", nil)
	doc.AddPolicyPlans(plans)
	doc.Notes = append(doc.Notes, "Graph v1.0 may leave out a policy that uses a preview feature.")
	return doc, ctx.Err()
}

// Path judges a folder of exported policies, a file of them, or a plan.
func (j Job) Path(ctx context.Context, name string) (*report.Audit, error) {
	if info, err := os.Stat(name); err == nil && info.IsDir() {
		export, err := policyfile.ReadFolder(ctx, name)
		if err != nil {
			return nil, exportfile.CannotRead(name, err)
		}
		return j.export(name, export)
	}

	file, err := os.Open(name)
	if err != nil {
		return nil, exportfile.CannotRead(name, err)
	}
	defer file.Close()
	return j.File(ctx, name, file)
}

var limits = exportfile.Limits{FileBytes: planfile.MaxBytes, RecordBytes: planfile.MaxBytes}

// File is Path for one that is open.
func (j Job) File(ctx context.Context, name string, file *os.File) (*report.Audit, error) {
	var plan *planfile.Plan
	var export *policyfile.Export
	notes, err := exportfile.ReadOpen(ctx, file, limits, func(f *exportfile.File) (err error) {
		switch {
		case !f.IsJSON:
			err = errors.New("it is not JSON. Give exported policies, or the output of terraform show -json")
		case policyfile.IsTerraformFile(f.Text):
			plan, err = planfile.Read(ctx, f.Text)
		default:
			export, err = policyfile.Read(name, f.Text)
		}
		return err
	})
	if err != nil {
		return nil, exportfile.CannotRead(name, err)
	}

	if export != nil {
		export.Notes = append(export.Notes, notes...)
		return j.export(name, export)
	}
	tenant, err := j.OpenTenant()
	if err != nil {
		return nil, err
	}
	return plan.Audit(ctx, tenant, j.Clock, j.AuditOptions)
}

func (j Job) export(name string, export *policyfile.Export) (*report.Audit, error) {
	audit, err := review.AuditExport(export.Policies, export.Referents, export.Names, j.AuditOptions)
	if err != nil {
		return nil, err
	}

	doc := report.NewAudit(audit, prose.Shorten(name, 200), nil)
	doc.Findings = append(doc.Findings, export.Warnings...)
	doc.Notes = append(doc.Notes, export.Notes...)
	doc.Caveat = export.Caveat
	for _, file := range export.PassedOver {
		doc.PassedOver = append(doc.PassedOver, report.PassedOver{Name: file.Name, Why: string(file.Why)})
	}
	return doc, nil
}
