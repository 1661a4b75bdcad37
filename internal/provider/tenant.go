package provider

import (
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"strings"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/path"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/resource"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/review"
)

// tenant is what all resources and data sources of a provider process share.
type tenant struct {
	settings settings
	client   *graph.Client

	fleets   sync.Map // by file, "" for Graph: func() (*inventory.Fleet, error)
	claims   sync.Map // by policy id: the token of the resource that plans its filter
	adopted  sync.Map // the policies whose filter a resource created in this run
	vanished sync.Map // the ids of objects that a refresh in this run found deleted
}

func newTenant(s settings, options graph.Options) *tenant {
	return &tenant{settings: s, client: graph.New(s.Settings, options)}
}

// fleet reads each source once, however many blocks ask. file "" is the provider's source.
func (t *tenant) fleet(ctx context.Context, file string) (*inventory.Fleet, error) {
	if file == "" {
		if file = t.settings.inventoryFile; t.settings.inventoryUnknown {
			return nil, errors.New("the provider's inventory_file is not known until apply")
		}
	}
	key, read := "", func() (*inventory.Fleet, error) { return t.client.ListDevices(ctx) }
	if file != "" {
		key, read = filepath.Clean(file), func() (*inventory.Fleet, error) { return inventory.ReadFile(ctx, file) }
	}
	once, _ := t.fleets.LoadOrStore(key, sync.OnceValues(read))
	fleet, err := once.(func() (*inventory.Fleet, error))()
	if err == nil && fleet.Len() >= largeFleet && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(largeFleetGCPercent)
	}
	return fleet, err
}

// The framework copies each list of ids several times, and by default the heap
// doubles before that garbage is collected. With a large fleet, memory matters
// more than the time that collecting sooner takes.
const (
	largeFleet          = 50_000
	largeFleetGCPercent = 25
)

// mayPlanOffline reports whether a plan is expected to go on without signing in.
func (t *tenant) mayPlanOffline() bool {
	return t.settings.inventoryFile != "" || t.settings.Unknown != ""
}

// missing reports that a resource's target does not exist. If the refresh has just
// found it deleted, that is a warning: an error would block terraform destroy too.
func (t *tenant) missing(id, summary, detail string) diag.Diagnostic {
	if _, ok := t.vanished.Load(strings.ToLower(id)); ok {
		return diag.NewWarningDiagnostic(summary, detail+" It has been deleted; remove this resource from the configuration, or apply will fail.")
	}
	return diag.NewErrorDiagnostic(summary, detail)
}

// claimFilter fails if another resource in this plan manages the policy's
// filter. A provider never learns resource addresses, so each resource carries
// a token, which also shows the two planning calls of a replacement to be one.
func (t *tenant) claimFilter(ctx context.Context, policyID string, private privateState) (diags diag.Diagnostics) {
	token := load[string](ctx, private, claimKey, &diags)
	if token == "" {
		token = rand.Text()
		save(ctx, private, claimKey, token, &diags)
	}
	if holder, _ := t.claims.LoadOrStore(policyID, token); holder != token {
		diags.AddError("Two resources manage one policy's device filter", fmt.Sprintf(
			"Another resource in this configuration also sets the filter of policy %s, and each would undo the other. Keep one. "+
				"If the other is the policy itself, leave out its devices block and give it:\n\n"+
				"  lifecycle {\n    ignore_changes = [conditions[0].devices]\n  }", policyID))
	}
	return diags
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

// Fleet implements review.Tenant.
func (t *tenant) Fleet(ctx context.Context) (*inventory.Fleet, error) { return t.fleet(ctx, "") }

func (t *tenant) review(ctx context.Context, step review.Step, rulePath path.Path) diag.Diagnostics {
	return reported(review.Review(ctx, t, step, t.settings.preview), rulePath)
}
