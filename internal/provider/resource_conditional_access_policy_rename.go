package provider

import (
	"context"
	"slices"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
)

// renameHalves are the creates and the destroys of a plan. Terraform plans the two halves
// of a rename in either order, so the one that comes second checks the pair.
type renameHalves struct {
	mu        sync.Mutex
	created   []policySuccessor
	destroyed []*policy.Policy
}

// addCreate returns the destroys so far.
func (h *renameHalves) addCreate(successor policySuccessor) []*policy.Policy {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.created = append(h.created, successor)
	return slices.Clone(h.destroyed)
}

// addDestroy returns the creates so far.
func (h *renameHalves) addDestroy(old *policy.Policy) []policySuccessor {
	h.mu.Lock()
	defer h.mu.Unlock()
	h.destroyed = append(h.destroyed, old)
	return slices.Clone(h.created)
}

// checkRenames fails if a new policy takes the place of a destroyed one that holds more than its configuration.
func (r *policyResource) checkRenames(ctx context.Context, created []policySuccessor, destroyed []*policy.Policy, diags *diag.Diagnostics) {
	for _, old := range destroyed {
		if old.Unsupported() == nil && !old.HasTokenProtection() {
			continue
		}
		for _, successor := range created {
			if r.isRename(ctx, successor.Policy, old) {
				checkNothingIsLost(old, successor, diags)
			}
		}
	}
}

func (r *policyResource) isRename(ctx context.Context, created, old *policy.Policy) bool {
	policies, _ := r.client.Snapshot(ctx) // the gate says so if they cannot be read
	return review.IsRename(created, asConfigured(old), policies)
}
