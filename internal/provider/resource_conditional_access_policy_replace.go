package provider

import (
	"context"
	"errors"
	"time"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
)

// policySuccessor tells the delete of a replacement what the create will write.
// Terraform gives it the private state that the create was planned with.
type policySuccessor struct {
	NamesTokenProtection bool `json:"names_token_protection"`
	// Policy is nil in a plan that was saved without it.
	Policy  *policy.Policy `json:"policy"`
	Awaited []string       `json:"awaited"`
	Guards  review.Guards  `json:"guards"`
}

func successorIn(create review.Step, plan *policyModel, unknown unknowns) policySuccessor {
	return policySuccessor{
		NamesTokenProtection: plan.namesTokenProtection() || unknown.touch(tokenProtectionPath),
		Policy:               create.After, Awaited: create.After.Awaited, Guards: create.Guards,
	}
}

// step is nil if there is no successor.
func (s *policySuccessor) step() *review.Step {
	if s == nil || s.Policy == nil {
		return nil
	}
	s.Policy.Normalize()
	return &review.Step{After: s.Policy.Awaiting(s.Awaited...), Guards: s.Guards}
}

// planReplacement looks for a policy that a new one takes the place of. Only a replacement says which.
// After a taint or a rename, the name is all there is: namesake is one that had been refreshed when this call began, or nil.
func (r *policyResource) planReplacement(ctx context.Context, token string, namesake *policy.Policy, successor policySuccessor, step *review.Step, diags *diag.Diagnostics) {
	old, isReplacement := r.policies.firstCall.get(token)
	if isReplacement {
		step.Replaces = old.ID
		checkNothingIsLost(r.asInTenant(ctx, old), successor, diags)
	} else if old = r.twinInTenant(ctx, step.After); old != nil {
		checkNothingIsLost(old, successor, diags)
	} else {
		old, _ = r.policies.refreshed.get(step.After.DisplayName)
	}

	// Terraform plans each resource as soon as it has refreshed it, but plans a tainted one as a create.
	if !isReplacement && namesake != nil && !r.policies.planned.has(namesake.ID) {
		step.MayReplace = namesake.ID
	}

	if old.DeviceFilter() != nil && review.MayBlockBare(step.After) {
		diags.AddError("A new "+old.QuotedName()+" would be enabled without its device filter",
			"The policy has a filter that this resource does not set, so the new one would apply to every device until that is written again. "+
				"If the resource only has a new address, add a moved block; if it is tainted, run terraform untaint. "+
				"Otherwise create the new policy in report-only mode, and enable it in a second apply.")
	}
	if !isReplacement && !diags.HasError() {
		r.checkRenames(ctx, []policySuccessor{successor}, r.policies.halves.addCreate(successor), diags)
	}
}

// twinInTenant does not wait for a refresh, as Terraform may plan a new address before it reads the old one.
// Of several twins, it takes one with the same filter.
func (r *policyResource) twinInTenant(ctx context.Context, planned *policy.Policy) (twin *policy.Policy) {
	policies, _ := r.client.Snapshot(ctx) // the gate says so if they cannot be read
	for _, p := range policies {
		if p.DisplayName != planned.DisplayName || !review.IsTwin(planned, asConfigured(p)) {
			continue
		}
		if twin == nil || devicefilter.SameFilter(p.DeviceFilter(), planned.DeviceFilter()) {
			twin = p
		}
	}
	return twin
}

// checkBeforeDelete catches what the plan could not: a tainted policy under a new name, or a setting added since.
func (r *policyResource) checkBeforeDelete(ctx context.Context, id string, successor policySuccessor, stamp graph.Stamp, diags *diag.Diagnostics) {
	live, _, err := r.client.ReadPolicy(ctx, id, stamp)
	if err == nil {
		checkNothingIsLost(live, successor, diags)
	} else if !errors.Is(err, graph.ErrNotFound) {
		addError(diags, "Cannot read the policy that is to be replaced", err)
	}
}

// putBackTimeout starts afresh, since the create may have failed by running out of time.
const putBackTimeout = 2 * time.Minute

// putBack takes a create that the gate or Graph has refused. If this run has deleted the policy that it was to replace, it creates
// that again. It returns what it has created, and a sentence on what has become of the tenant.
func (r *policyResource) putBack(ctx context.Context, pass *review.Pass, allowLockout bool) (graph.Created, string) {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), putBackTimeout)
	defer cancel()
	lost := pass.Lost()
	if lost == nil {
		return graph.Created{}, nothingWritten
	}

	deleted := "This apply had already deleted " + lost.QuotedName() + ", which the new policy was to replace. "
	var created graph.Created
	var err error
	switch {
	case lost.Unsupported() != nil:
		err = errors.New("it holds settings that this provider cannot write")
	case pass.Policy(ctx, review.Step{After: lost, Guards: review.Guards{AllowLockout: allowLockout}}).Refused():
		err = errors.New("with what else has changed since, it would break a guard, or a guard could not be checked")
	default:
		created, err = r.client.RecreatePolicy(ctx, lost)
	}
	if created.Policy == nil {
		return created, deleted + "It is not back: " + err.Error() + ". Entra is reported to keep a deleted policy for 30 days; the id to restore is " + lost.ID + "."
	}
	return created, deleted + "It has been put back as it was, with the id " + created.Policy.ID + ". Terraform marks it as tainted, so the next apply tries the replacement again."
}

// unlessRestored returns the outcome of a pass whose create has failed. If it has put a policy back, it has written that.
func unlessRestored(restored graph.Created, failure error) error {
	if restored.Policy != nil {
		return nil
	}
	return failure
}
