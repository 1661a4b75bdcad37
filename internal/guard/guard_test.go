package guard

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
)

// The tables in package review say which changes pass. These tests are about the evidence.

// facts answers from a fake tenant.
type facts struct {
	t      *testing.T
	tenant *fake.Tenant
}

func (f facts) Fleet() (*inventory.Fleet, error)     { return f.tenant.Devices(f.t.Context()) }
func (f facts) LiveDevice(id string) (Device, error) { return f.Device(id) }
func (f facts) Device(id string) (Device, error) {
	d, err := f.tenant.Device(f.t.Context(), id, false)
	return Device{Device: d, Export: f.tenant.Fleet}, err
}
func (f facts) Account(id string) (policy.Account, error) { return f.tenant.Account(f.t.Context(), id) }
func (f facts) GroupExists(id string) (bool, error)       { return f.tenant.GroupExists(f.t.Context(), id) }
func (f facts) GroupMembers(id string) (map[string]bool, error) {
	return f.tenant.GroupMembers(f.t.Context(), id)
}
func (f facts) RoleHolders(id string) ([]string, error) {
	return f.tenant.RoleHolders(f.t.Context(), id)
}
func (f facts) Memberships(id string, groups, roles []string) ([]string, []string, error) {
	return f.tenant.Memberships(f.t.Context(), id, groups, roles)
}
func (f facts) NamedLocations() ([]policy.NamedLocation, error) {
	return f.tenant.NamedLocations(f.t.Context())
}
func (facts) Replay(Change, string) (*replay.Result, error) { return nil, errors.New("no log") }

var lockout = Lockout{Cloud: access.GlobalCloud, Now: (&clock.Fake{}).Now()}

func adding(standing []string, added ...*policy.Policy) Change {
	before := Tenant{Policies: fake.Policies(standing...)}
	after := before
	for _, p := range added {
		after = after.Put(p)
	}
	return Change{Before: before, After: after}
}

func names(o Obstacles) string {
	var list []string
	for _, p := range o.Policies {
		list = append(list, p.DisplayName)
	}
	slices.Sort(list)
	return strings.Join(list, " ")
}

func TestTheLockoutGuardsEvidence(t *testing.T) {
	bystanders := []string{"X: block; groups sales", "Y: block; platforms linux", "Z: mfa"}
	for text, want := range map[string]string{
		"A: block":                             "locked out by A",
		"A: block; platforms all -linux":       "locked out by A Y",
		"A: block; users All -nobody -retired": fmt.Sprintf("ghosts %s true, %s false", fake.Retired, fake.Nobody),
		"A: block; apps sharepoint":            fmt.Sprint(NeedsService, " SharePoint by A"),
		"A: compliantApplication":              fmt.Sprint(NeedsManagedApp, "  by A"),
		"A: phishing":                          fmt.Sprint(NeedsStrongMethod, "  by A"),
		"A: block; users All -bob":             fmt.Sprint(HasNoAdministrator, "  by A"),
		"A: block; unmodelled conditions.new":  fmt.Sprint(IsUndocumented, "  by A"),

		"A: block; platforms all -linux -windowsPhone": fmt.Sprint(IsFarFetched, "  by A Y"),
	} {
		r := lockout.Check(adding(bystanders, fake.Policy(text)), facts{t, fake.NewTenant()})
		got := fmt.Sprintf("%+v", r)
		switch b := r.Breach.(type) {
		case LockedOut:
			got = "locked out by " + names(b.Obstacles)
		case OnlyGhostsGetIn:
			slices.SortFunc(b.Ghosts, func(a, b Ghost) int { return strings.Compare(a.ID, b.ID) })
			got = fmt.Sprintf("ghosts %s %t, %s %t", b.Ghosts[0].ID, b.Ghosts[0].IsDisabled, b.Ghosts[1].ID, b.Ghosts[1].IsDisabled)
		}
		if d, ok := r.Gap.(DoubtfulWayIn); ok {
			got = fmt.Sprint(d.Weakness, " ", access.FactsOf(d.Service).Name, " by ", names(d.Obstacles))
		}
		if got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestEachKindOfUnknownHasItsOwnGap(t *testing.T) {
	const text = `A: block; exclude device.model -eq "L1"`
	g := ProtectedDevices{PolicyID: "a", IDs: []string{fake.Laptop}}
	for _, c := range []struct {
		policy *policy.Policy
		fleet  *inventory.Fleet
		err    error
		want   Gap
	}{
		{fake.Policy(text), fake.Fleet(), nil, nil},
		{fake.Policy(text).Awaiting(policy.DevicesPath), fake.Fleet(), nil, Awaited{}},
		{fake.Policy(text + "; unmodelled conditions.devices.new"), fake.Fleet(), nil, Unmodelled{}},
		{fake.Policy(text), fake.Export("model"), nil, NotInExport{}},
		{fake.Policy(text), fake.Fleet(), fake.StatusError(500), Unreadable{}},
	} {
		tenant := fake.NewTenant()
		tenant.Fleet = c.fleet
		tenant.Failing[fake.Devices] = c.err
		r := g.Check(adding(nil, c.policy), facts{t, tenant})
		if fmt.Sprintf("%T", r.Gap) != fmt.Sprintf("%T", c.want) || (r.Status == Held) != (c.want == nil) {
			t.Errorf("got %+v, want %T", r, c.want)
		}
	}
}

func TestAResultThatSaysNothingIsUnchecked(t *testing.T) {
	if (Result{}).Status != Unchecked {
		t.Error("a guard could pass by returning nothing")
	}
}
