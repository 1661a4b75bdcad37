package graph

import (
	"errors"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/patience"
	"terraform-provider-entra/internal/policy"
)

func TestAccount(t *testing.T) {
	const glass = graphsim.BreakGlassUser
	for name, c := range map[string]struct {
		prepare func(*graphsim.Server)
		want    policy.Account
		fails   bool
	}{
		"enabled":         {func(*graphsim.Server) {}, policy.AccountEnabled, false},
		"disabled":        {func(s *graphsim.Server) { s.SetDisabled(glass) }, policy.AccountDisabled, false},
		"deleted":         {func(s *graphsim.Server) { s.SetDirectory(graphsim.Directory{}) }, policy.AccountMissing, false},
		"the basics only": {func(s *graphsim.Server) { s.SetBehaviour(graphsim.Behaviour{Denied: []string{"User.Read.All"}}) }, policy.AccountExists, false},
		"a gateway's 404": {func(s *graphsim.Server) { s.Inject(graphsim.Fault{Kind: graphsim.FaultHTML, Status: 404}) }, policy.AccountExists, true},
	} {
		h := newFixture(1)
		c.prepare(h.Server)
		if got, err := h.process().Account(t.Context(), glass); got != c.want || (err != nil) != c.fails {
			t.Errorf("%s: got %d, %v", name, got, err)
		}
	}
}

func TestGivingUpOnAReadSpoilsNoLaterOne(t *testing.T) {
	h := newFixture(1)
	client := h.process()
	h.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 429, Times: 10})

	var budget patience.Budget
	ctx, done := budget.WhileGraphAnswers(t.Context())
	started := h.clock.Now()
	_, err := client.ListDevices(ctx)
	if waited := h.clock.Now().Sub(started); !errors.Is(done(err), patience.ErrGaveUp) || waited > patience.Most {
		t.Errorf("got %v after %s", err, waited)
	}
	if _, err := client.ListDevices(t.Context()); err != nil {
		t.Error(err)
	}
}
