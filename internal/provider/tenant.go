package provider

import (
	"cmp"
	"context"
	"strings"
	"sync/atomic"

	"terraform-provider-entra/internal/source"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/lock"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
)

// tenant is what all resources and data sources share during one plan or one apply.
type tenant struct {
	settings settings
	client   *graph.Client
	source   *source.Tenant
	gate     *review.Gate
	ledger   *ledger
	clock    clock.Clock
	shown    shownWarnings

	// Terraform refreshes in a plan and never in an apply, which is all that tells the two apart.
	hasRefreshed atomic.Bool
	hasCreated   atomic.Bool // true once this process has created a policy, which only an apply does
	refreshed    notes[slot, bool]
	vanished     notes[string, bool] // the ids of objects that the refresh found deleted

	policies policyNotes
	filters  filterNotes
	tags     tagNotes
}

type policyNotes struct {
	refreshed notes[string, *policy.Policy] // by name
	firstCall notes[string, *policy.Policy] // by token: what the first planning call of a replacement planned
	created   notes[string, *policy.Policy] // by id
	planned   notes[string, bool]           // by id: Terraform has planned the policy's resource, other than as a create
	halves    renameHalves
}

type filterNotes struct {
	firstCall notes[string, filterResourceModel] // by token: the state that it saw
	// holders are the resources, by policy id, that a new one may be standing in for.
	holders notes[string, filterResourceModel]
	// refusedReleases say why a filter cannot leave its old policy. The key is the id of the policy that it moves to.
	refusedReleases notes[string, diag.Diagnostics]
}

type tagNotes struct {
	firstCall notes[string, tagsModel]
	owned     notes[slot, string] // the values that some resource has written
	// handed holds what a replaced resource owned, for its successor.
	handed  notes[handoverKey, map[string]string]
	writing lock.Keyed // by object id
}

func newTenant(s settings, options graph.Options) *tenant {
	t := &tenant{settings: s, client: graph.New(s.Settings, options), ledger: newLedger()}
	t.clock = cmp.Or[clock.Clock](options.Clock, clock.System{})
	s.SavesMemory = true
	t.source = source.New(t.client, s.Options)

	gate := t.source.GateOptions()
	gate.Preview = s.preview
	gate.ProtectedSignIns = s.protectedSignIns
	gate.Clock = t.clock
	t.gate = review.NewGate(t.source, gate)
	return t
}

// mayPlanOffline reports whether a plan is expected to go on without signing in.
func (t *tenant) mayPlanOffline() bool {
	return t.settings.InventoryFile != "" || t.settings.Unknown != ""
}

// missing reports that a resource's target does not exist. If the refresh has just
// found it deleted, that is a warning: an error would block terraform destroy too.
func (t *tenant) missing(id, summary, detail string) diag.Diagnostic {
	if t.vanished.has(strings.ToLower(id)) {
		return diag.NewWarningDiagnostic(summary, detail+" It has been deleted; remove this resource from the configuration, or apply will fail.")
	}
	return diag.NewErrorDiagnostic(summary, detail)
}

// audit warns of guards that are broken already. An update that is planned
// again just before its write skips that, to read nothing extra.
func (t *tenant) audit(ctx context.Context, req resource.ModifyPlanRequest, allowLockout bool) diag.Diagnostics {
	isUpdate := !req.State.Raw.IsNull() && !req.Plan.Raw.Equal(req.State.Raw)
	if isUpdate && !t.hasRefreshed.Load() {
		return nil
	}
	return t.reported(t.gate.Audit(ctx, allowLockout), path.Empty())
}

// auditPolicyPlans asks only if the resource changes. An update that is planned again during
// apply does not ask again; a create cannot tell the two apart. A destroy is planned before its refresh.
func (t *tenant) auditPolicyPlans(ctx context.Context, req resource.ModifyPlanRequest) diag.Diagnostics {
	isCreate := req.State.Raw.IsNull()
	isUpdate := !isCreate && !req.Plan.Raw.IsNull()
	if req.Plan.Raw.Equal(req.State.Raw) || (isUpdate && !t.hasRefreshed.Load()) {
		return nil
	}

	// Terraform drops the warnings of a replacement's second call, and this one is given only once.
	var diags diag.Diagnostics
	if isCreate && load[string](ctx, req.Private, claimKey, &diags) != "" {
		return diags
	}
	return t.reported(t.gate.AuditPolicyPlans(ctx), path.Empty())
}

// tenantResource and tenantDataSource receive the tenant. It is nil during validation.
type (
	tenantResource   struct{ *tenant }
	tenantDataSource struct{ *tenant }
)

func (r *tenantResource) Configure(_ context.Context, req resource.ConfigureRequest, _ *resource.ConfigureResponse) {
	r.tenant, _ = req.ProviderData.(*tenant)
}

func (d *tenantDataSource) Configure(_ context.Context, req datasource.ConfigureRequest, _ *datasource.ConfigureResponse) {
	d.tenant, _ = req.ProviderData.(*tenant)
}
