package planfile

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/report"
	"terraform-provider-entra/internal/review"
	"terraform-provider-entra/internal/signinlog"
	"terraform-provider-entra/internal/source"
)

// tenant has the plan's word for the policies that the plan changes, and for those that Graph does not list.
type tenant struct {
	*source.Tenant
	policies []*policy.Policy
	listed   []*policy.Policy // by Graph
	taken    []*policy.Policy // from the plan
	fleet    *inventory.Fleet // nil if isPlanOnly or needsPoliciesOnly
	// needsPoliciesOnly is true if the plan changes no policy, filter or tag, but at most what those refer to.
	needsPoliciesOnly bool
	isOffline         bool
	// refusal is nil unless the review is offline because the identity may not read the policies.
	refusal error
	plans   review.PolicyPlans
	// names are the plan's, and log is nil unless there is one.
	names map[string]string
	log   *signinlog.Log
}

func (t *tenant) SignIns(context.Context) (*signinlog.Log, error) { return t.log, nil }

func (t *tenant) Policies(context.Context) ([]*policy.Policy, error) { return t.policies, nil }

// isPlanOnly is true if there are neither credentials nor an export of the devices.
func (t *tenant) isPlanOnly() bool { return t.isOffline && t.Options.InventoryFile == "" }

func (t *tenant) Devices(ctx context.Context) (*inventory.Fleet, error) {
	if t.isPlanOnly() {
		return nil, review.ErrNoDevices
	}
	return t.Tenant.Devices(ctx)
}

func (t *tenant) Device(ctx context.Context, deviceID string, fresh bool) (*devicefilter.Device, error) {
	if t.isPlanOnly() {
		return nil, review.ErrNoDevices
	}
	return t.Tenant.Device(ctx, deviceID, fresh)
}

// unlessOffline spares a review without credentials a further try to sign in.
func unlessOffline[T any](t *tenant, read func() (T, error)) (none T, err error) {
	if t.isOffline {
		return none, review.ErrNotSignedIn
	}
	return read()
}

func (t *tenant) Account(ctx context.Context, userID string) (policy.Account, error) {
	return unlessOffline(t, func() (policy.Account, error) { return t.Tenant.Account(ctx, userID) })
}

func (t *tenant) GroupExists(ctx context.Context, groupID string) (bool, error) {
	return unlessOffline(t, func() (bool, error) { return t.Tenant.GroupExists(ctx, groupID) })
}

func (t *tenant) GroupMembers(ctx context.Context, groupID string) (map[string]bool, error) {
	return unlessOffline(t, func() (map[string]bool, error) { return t.Tenant.GroupMembers(ctx, groupID) })
}

func (t *tenant) RoleHolders(ctx context.Context, roleID string) ([]string, error) {
	return unlessOffline(t, func() ([]string, error) { return t.Tenant.RoleHolders(ctx, roleID) })
}

func (t *tenant) Memberships(ctx context.Context, userID string, groupIDs, roleIDs []string) (groups, roles []string, err error) {
	if t.isOffline {
		return nil, nil, review.ErrNotSignedIn
	}
	return t.Tenant.Memberships(ctx, userID, groupIDs, roleIDs)
}

func (t *tenant) NamedLocations(ctx context.Context) ([]policy.NamedLocation, error) {
	return unlessOffline(t, func() ([]policy.NamedLocation, error) { return t.Tenant.NamedLocations(ctx) })
}

func (t *tenant) DirectMembers(ctx context.Context, groupID string) (map[string]policy.MemberKind, error) {
	return unlessOffline(t, func() (map[string]policy.MemberKind, error) { return t.Tenant.DirectMembers(ctx, groupID) })
}

func (t *tenant) Strength(ctx context.Context, id string) (*policy.Strength, error) {
	return unlessOffline(t, func() (*policy.Strength, error) { return t.Tenant.Strength(ctx, id) })
}

func (t *tenant) find(id string) *policy.Policy { return withID(t.policies, id) }

func withID(policies []*policy.Policy, id string) *policy.Policy {
	if i := slices.IndexFunc(policies, func(p *policy.Policy) bool { return strings.EqualFold(p.ID, id) }); i >= 0 {
		return policies[i]
	}
	return nil
}

// withTokenProtection gives the resource's policy Graph's value, if its state has none. A replacement that leaves
// the setting out keeps the state's: if Graph has it on, the new policy would lose it, and the difference draws a warning.
func (t *tenant) withTokenProtection(p *policy.Policy, r resource) *policy.Policy {
	listed := withID(t.listed, p.ID)
	inState, inPlan := r.NamesTokenProtection()
	replacesWithoutIt := r.isReplaced && !inPlan
	if listed == nil || inState || replacesWithoutIt {
		return p
	}
	return p.WithTokenProtection(listed.HasTokenProtection())
}

// take keeps Graph's copy if it is the same, for its time of last edit and whatever a configuration cannot show.
// It also keeps that if the plan does not write the policy, since Graph's is the newer.
func (t *tenant) take(p *policy.Policy, isWritten bool) {
	if listed := withID(t.listed, p.ID); listed != nil && listed.Unreadable == nil && !isWritten {
		return
	}
	t.taken = append(t.taken, p)
	if live := t.find(p.ID); live == nil || !policy.Equivalent(live, p) {
		t.policies = append(slices.DeleteFunc(t.policies, func(other *policy.Policy) bool { return other == live }), p)
	}
}

func (t *tenant) deviceID(objectID string) string {
	if t.fleet == nil {
		return ""
	}
	if row, ok := t.fleet.FindObject(objectID); ok {
		return t.fleet.ID(row)
	}
	return ""
}

// readPolicies fails rather than have a result that looks whole rest on nothing.
func (t *tenant) readPolicies(ctx context.Context) error {
	t.plans.Names, t.plans.Failure = t.PolicyPlans(ctx) // first, so that it need not wait for its turn
	policies, err := t.Tenant.Policies(ctx)
	t.listed = policies
	t.policies = slices.Clone(policies)
	t.isOffline = t.Options.MayStayOffline && errors.Is(err, auth.ErrSignIn) && !errors.Is(err, auth.ErrAccountRefused)
	// A workspace that has only groups may sign in as an identity that never needed to read policies.
	if t.needsPoliciesOnly && review.IsNotAllowed(err) && !t.isOffline {
		t.isOffline = true
		t.refusal = err
	}
	if err != nil && !t.isOffline {
		return fmt.Errorf("%w. To go by the plan alone, unset the credentials and set ARM_USE_CLI=false", err)
	}
	return nil
}

// read also reads the devices and the log.
func (t *tenant) read(ctx context.Context) (err error) {
	if err := t.readPolicies(ctx); err != nil {
		return err
	}

	if !t.isPlanOnly() && !t.needsPoliciesOnly {
		if t.fleet, err = t.Fleet(ctx, ""); err != nil {
			return t.withAdvice(err)
		}
	}
	if !t.Options.HasSignInLog() {
		return nil
	}
	log, err := t.Tenant.SignIns(ctx)
	if err == nil {
		t.log = withoutHiddenNames(log, t.names)
	}
	return err
}

func (t *tenant) withAdvice(unreadDevices error) error {
	if t.Options.InventoryFile != "" {
		return unreadDevices
	}
	return fmt.Errorf("%w. To review without reading devices, give --devices or no credentials", unreadDevices)
}

// addNotes says what the review rests on, unless it has found nothing to say.
func (t *tenant) addNotes(doc *report.Document, destroysTags bool) {
	note := func(applies bool, text string) {
		if applies {
			doc.Notes = append(doc.Notes, text)
		}
	}
	if t.refusal != nil {
		note(true, prose.Sentence(t.refusal)+" So this review is as one without credentials.")
	}
	if doc.IsEmpty() {
		note(t.isOffline, "Without credentials, only the policies in the plan are known ("+prose.Number(len(t.policies))+"). Another may refer to what the plan changes.")
		return
	}
	note(t.isOffline, "Without credentials, only the policies in the plan were counted, as its state has them. "+
		"So another may still stop what opens, and a lock-out that needs another goes unnoticed.")

	note(doc.Access.RestsOnReferences, "A policy_id that is not known until apply was taken for the id of a policy that its configuration refers to. "+
		"An index with each.key was taken to pick the new policy that has the filter's key.")
	note(destroysTags, "A destroyed tag counts as cleared unless the plan shows that it has drifted. terraform plan warns of each that stays.")
	if t.fleet != nil && t.fleet.Source != "" {
		note(true, "Devices are from "+impact.Provenance(t.fleet, doc.Now)+".")
	}
	note(t.isPlanOnly() && !t.needsPoliciesOnly, "No devices were counted; --devices or credentials say which move.")
	note(!t.Options.HasSignInLog() && doc.Changes != nil, "No sign-ins were replayed; --sign-ins says who would be blocked.")
	doc.AddPolicyPlans(t.plans)
}
