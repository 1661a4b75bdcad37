package review

import (
	"context"
	"testing"

	"terraform-provider-entra/internal/policy"
)

// listedBy is a tenant of which only the policies can be read.
type listedBy struct {
	Tenant
	list func() []*policy.Policy
}

func (l listedBy) Policies(context.Context) ([]*policy.Policy, error) { return l.list(), nil }

func TestADeletionTellsOurEditFromSomeoneElses(t *testing.T) {
	planned, err := policy.Decode([]byte(`{"id":"p","displayName":"MFA","state":"enabled","grantControls":{"operator":"OR","builtInControls":["mfa"]},
		"conditions":{"users":{"includeUsers":["All"]},"applications":{"includeApplications":["All"]},
		"devices":{"deviceFilter":{"mode":"exclude","rule":"device.isCompliant -eq True"}}}}`))
	if err != nil {
		t.Fatal(err)
	}
	for isOurs, want := range map[bool]int{true: 0, false: 1} {
		var unedited *policy.Policy
		// The filter is removed while the policies are being listed.
		tenant := listedBy{list: func() []*policy.Policy {
			if isOurs {
				unedited = planned
			}
			return []*policy.Policy{planned.WithDeviceFilter(nil)}
		}}
		deletion := Deletion{Planned: planned, Unedited: func() *policy.Policy { return unedited }}
		if got := NewGate(tenant, Options{}).ReviewDeletion(t.Context(), deletion).Findings; len(got) != want {
			t.Errorf("ours %v: got %v", isOurs, got)
		}
	}
}
