package provider

import (
	"context"
	"encoding/json"

	"github.com/hashicorp/terraform-plugin-framework/diag"
)

// Keys in private state. What they hold is part of the state format.
const (
	stampKey     = "stamp"     // graph.Stamp or graph.TagStamp
	attemptKey   = "attempt"   // graph.Attempt, while a create is unresolved
	claimKey     = "claim"     // see tokenOf
	ownedKey     = "owned"     // see ownedTags
	successorKey = "successor" // policySuccessor, filterSuccessor or tagsSuccessor, from a plan to its delete
	previewedKey = "previewed" // policy.Policy, from a plan to its delete
	importedKey  = "imported"  // extension attributes that only an import has named
)

type privateState interface {
	GetKey(ctx context.Context, key string) ([]byte, diag.Diagnostics)
	SetKey(ctx context.Context, key string, value []byte) diag.Diagnostics
}

// load returns the zero value if the key is not set.
func load[T any](ctx context.Context, private privateState, key string, diags *diag.Diagnostics) (value T) {
	stored, problems := private.GetKey(ctx, key)
	diags.Append(problems...)
	if len(stored) > 0 {
		if err := json.Unmarshal(stored, &value); err != nil {
			addError(diags, "Cannot read the resource's private state", err)
		}
	}
	return value
}

func save[T any](ctx context.Context, private privateState, key string, value T, diags *diag.Diagnostics) {
	encoded, err := json.Marshal(value)
	if err != nil {
		addError(diags, "Cannot write the resource's private state", err)
		return
	}
	diags.Append(private.SetKey(ctx, key, encoded)...)
}

// take is load for a value that must not stay in state.
func take[T any](ctx context.Context, private privateState, key string, diags *diag.Diagnostics) T {
	value := load[T](ctx, private, key, diags)
	diags.Append(private.SetKey(ctx, key, nil)...)
	return value
}

// scratchState is private state that is not stored.
type scratchState map[string][]byte

func (s scratchState) GetKey(_ context.Context, key string) ([]byte, diag.Diagnostics) {
	return s[key], nil
}

func (s scratchState) SetKey(_ context.Context, key string, value []byte) diag.Diagnostics {
	s[key] = value
	return nil
}
