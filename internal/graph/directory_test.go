package graph

import (
	"fmt"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/policy"
)

func TestDirectMembers(t *testing.T) {
	const outer, inner, user = graphsim.StaffGroup, graphsim.FinanceGroup, graphsim.BreakGlassUser
	for name, c := range map[string]struct {
		id    string
		fault graphsim.Fault
		want  map[string]policy.MemberKind
		fails bool
	}{
		"a nested group":  {id: outer, want: map[string]policy.MemberKind{inner: policy.GroupMember}},
		"a user":          {id: inner, want: map[string]policy.MemberKind{user: policy.UserMember}},
		"no group":        {id: user},
		"a gateway's 404": {id: outer, fault: graphsim.Fault{Kind: graphsim.FaultHTML, Status: 404}, fails: true},
	} {
		h := newFixture(1)
		h.SetDirectory(graphsim.Directory{Groups: map[string][]string{outer: {inner}, inner: {user}}})
		if c.fails {
			h.Inject(c.fault)
		}
		got, err := h.process().DirectMembers(t.Context(), c.id)
		if fmt.Sprint(got) != fmt.Sprint(c.want) || (got == nil) != (c.want == nil) || (err != nil) != c.fails {
			t.Errorf("%s: got %v, %v", name, got, err)
		}
	}
}

func TestAStrengthIsReadOnce(t *testing.T) {
	const id, missing = graphsim.OfficeLocation, graphsim.HomeCountry
	h := newFixture(1)
	h.SetDirectory(graphsim.Directory{Strengths: map[string][]string{id: {"sms,password"}}})
	client := h.process()
	for range 2 {
		if got, err := client.Strength(t.Context(), id); err != nil || fmt.Sprint(got.Combinations) != "[password,sms]" {
			t.Error(got, err)
		}
	}
	if requests := len(h.Requests()); requests != 1 {
		t.Errorf("%d requests", requests)
	}
	if got, err := client.Strength(t.Context(), missing); got != nil || err == nil {
		t.Error(got, err)
	}
}
