package provider

import (
	"context"
	"errors"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// This file is how a filter resource comes to a policy: by a create, or by a move from another.

// acquire sets the filter of a policy that the resource did not have. formerID is that of the policy that it had, or "".
// It returns what the resource then holds: the plan, a fallback beside an error, or nil.
func (r *filterResource) acquire(ctx context.Context, plan filterResourceModel, formerID string, private privateState, diags *diag.Diagnostics) *filterResourceModel {
	replaced, isReplacement := r.filters.holders.get(plan.guid())
	seen, isNew := r.policies.created.get(plan.guid())
	step := review.Step{FormerID: formerID, Guards: plan.since(replaced.guardsModel)}
	err := r.edit(ctx, plan.guid(), step, private, diags, func(live *policy.Policy) (*policy.Policy, error) {
		seen = live
		err := checkVacant(live, plan.filter())
		if err != nil && isReplacement {
			err = policy.CheckFilterUnchanged(live, replaced.filter(), plan.filter())
		}
		if err != nil {
			return nil, err
		}
		r.ledger.adopt(filterSlot(live.ID))
		if devicefilter.SameFilter(live.DeviceFilter(), plan.filter()) {
			return live, nil
		}
		return live.WithDeviceFilter(plan.filter()), nil
	})
	if err == nil {
		return &plan
	}
	if !errors.Is(err, errRefused) {
		diags.AddError("Cannot set the device filter", prose.Sentence(err)+"\n\nIf this filter is on the policy after all, the next apply adopts it.")
	}
	if isNew {
		if held := r.fallBack(ctx, plan, formerID, private); held != nil {
			*diags = endingWith(*diags, "\n\nThis apply has created "+seen.QuotedName()+". So that it does not apply to every device, it has been given the filter "+held.filter().String())
			return held
		}
	}

	sayFirstIfBare(seen, diags)
	if isNew && !isBareBlock(seen) {
		*diags = endingWith(*diags, "\n\nThis apply has created "+seen.QuotedName()+", with the id "+seen.ID+". Without the filter, it is for every device.")
	}
	return nil
}

var errNoFallback = errors.New("there is no filter to fall back on")

// fallBack takes a policy that this apply has created, and whose filter was not written. It gives it the
// filter that the gate falls back on, if there is one. It returns what the resource then holds, or nil.
func (r *filterResource) fallBack(ctx context.Context, plan filterResourceModel, formerID string, private privateState) *filterResourceModel {
	ctx, cancel := context.WithTimeout(context.WithoutCancel(ctx), putBackTimeout)
	defer cancel()

	var fallback *devicefilter.Filter
	err := r.edit(ctx, plan.guid(), review.Step{}, private, &diag.Diagnostics{}, func(live *policy.Policy) (*policy.Policy, error) {
		failed := review.Step{Before: live, After: live.WithDeviceFilter(plan.filter()), FormerID: formerID}
		fallback = r.gate.FallbackFilter(ctx, failed)
		if fallback == nil {
			return nil, errNoFallback
		}
		return live.WithDeviceFilter(fallback), nil
	})
	if err != nil {
		return nil
	}
	if !devicefilter.SameFilter(fallback, plan.filter()) {
		plan.Mode = types.StringValue(string(fallback.Mode))
		plan.Rule = types.StringValue(fallback.Rule)
	}
	return &plan
}

// sayFirstIfBare puts the worst news before each error.
func sayFirstIfBare(live *policy.Policy, diags *diag.Diagnostics) {
	if !isBareBlock(live) {
		return
	}
	for i, d := range *diags {
		if d.Severity() == diag.SeverityError {
			(*diags)[i] = diag.NewErrorDiagnostic(bareSummary(live),
				"Disable the policy now, unless you can mend this at once.\n\n"+d.Summary()+". "+d.Detail())
		}
	}
}

// move writes the new policy before it releases the old one. It returns what the resource then holds, or nil if
// the state is to keep the old policy. It does until both halves are done, and a second try adopts the new filter.
func (r *filterResource) move(ctx context.Context, plan, state filterResourceModel, private privateState, diags *diag.Diagnostics) *filterResourceModel {
	held := r.acquire(ctx, plan, state.guid(), private, diags)
	if held == nil {
		return nil
	}
	if diags.HasError() {
		return held
	}

	refusal, _ := r.filters.refusedReleases.get(plan.guid())
	if refusal.HasError() && r.hasNewNamesake(ctx, state, plan.guid()) {
		diags.AddWarning("Policy "+state.guid()+" keeps its device filter",
			"The resource has moved to a new policy of the same name, as under create_before_destroy, and what on_destroy says would be refused on the old one. "+
				"If this apply does not delete that policy, its filter is no longer managed.")
		return held
	}
	diags.Append(refusal...)
	if !refusal.HasError() {
		acquired := load[graph.Stamp](ctx, private, stampKey, diags)
		r.giveUp(ctx, state, false, private, diags)
		save(ctx, private, stampKey, acquired, diags)
	}
	if diags.HasError() {
		diags.AddError("The device filter has moved only halfway", fmt.Sprintf(
			"Policy %s has the filter now, but the resource is still on policy %s. Leaving that goes by the on_destroy and the guards that were last applied. "+
				"To change those, point policy_id back and apply them. Then point it to the new policy again, with the same rule.", plan.guid(), state.guid()))
		return nil
	}
	return held
}

// hasNewNamesake reports whether the policy that this apply has created has the name of the one in state.
func (r *filterResource) hasNewNamesake(ctx context.Context, state filterResourceModel, createdID string) bool {
	created, isNew := r.policies.created.get(createdID)
	return isNew && r.asInTenant(ctx, state.standIn()).DisplayName == created.DisplayName
}
