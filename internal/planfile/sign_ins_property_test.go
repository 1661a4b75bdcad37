package planfile

import (
	"flag"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graphsim"
)

var randomPlans = flag.Int("plans", 300, "how many random plans to review")

var threeGroups = []string{sales, support, "00000000-0000-4000-8000-0000000000a3"}

// smallTenant has two block policies, three groups and one role.
type smallTenant struct {
	// members are the direct ones. A group holds only groups that come after it.
	members  map[string][]string
	policies [2]smallBlock
}

// smallBlock is for all users if it includes nothing.
type smallBlock struct{ included, excluded []string }

func someOf(r *rand.Rand, oneIn int, ids ...string) []string {
	return slices.DeleteFunc(slices.Clone(ids), func(string) bool { return r.IntN(oneIn) > 0 })
}

func randomTenant(r *rand.Rand) smallTenant {
	holders := append(slices.Clone(threeGroups), graphsim.AdminRole)
	tenant := smallTenant{members: map[string][]string{graphsim.AdminRole: someOf(r, 4, append(slices.Clone(threeGroups), ana)...)}}
	for i, id := range threeGroups {
		tenant.members[id] = someOf(r, 3, append(slices.Clone(threeGroups[i+1:]), ana, bob)...)
	}
	for i := range tenant.policies {
		tenant.policies[i] = smallBlock{included: someOf(r, 3, holders...), excluded: someOf(r, 3, holders...)}
	}
	return tenant
}

// mixedWith takes some parts from another tenant.
func (s smallTenant) mixedWith(r *rand.Rand, other smallTenant) smallTenant {
	s.members = maps.Clone(s.members)
	for _, id := range someOf(r, 3, slices.Sorted(maps.Keys(s.members))...) {
		s.members[id] = other.members[id]
	}
	if i := r.IntN(4); i < len(s.policies) {
		s.policies[i] = other.policies[i]
	}
	return s
}

func (s smallTenant) holdsAna(id string) bool {
	return id == ana || slices.ContainsFunc(s.members[id], s.holdsAna)
}

func (s smallTenant) blocksAna() bool {
	return slices.ContainsFunc(s.policies[:], func(b smallBlock) bool {
		return (len(b.included) == 0 || slices.ContainsFunc(b.included, s.holdsAna)) && !slices.ContainsFunc(b.excluded, s.holdsAna)
	})
}

func (s smallTenant) signInOfAna() string {
	held := func(ids ...string) string {
		return strings.Join(slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !s.holdsAna(id) }), ", ")
	}
	return fmt.Sprintf("{user_id: ANA, group_ids: [%s], role_ids: [%s]}", held(threeGroups...), held(graphsim.AdminRole))
}

func (b smallBlock) settings() settings {
	s := blocking(settings{})
	if len(b.included) > 0 {
		s["conditions.users.included_users"] = nil
	}
	for verb, ids := range map[string][]string{"included": b.included, "excluded": b.excluded} {
		isRole := func(id string) bool { return id == graphsim.AdminRole }
		s["conditions.users."+verb+"_groups"] = slices.DeleteFunc(slices.Clone(ids), isRole)
		s["conditions.users."+verb+"_roles"] = slices.DeleteFunc(slices.Clone(ids), func(id string) bool { return !isRole(id) })
	}
	return s
}

// changesTo hides some of the new lists until apply, if it is to.
func (s smallTenant) changesTo(r *rand.Rand, after smallTenant, hides bool) (changes []object) {
	add := func(change object, attribute string) {
		if hides && r.IntN(3) == 0 {
			change = withActions(marked(change, "after_unknown", attribute), "update")
		}
		changes = append(changes, change)
	}
	for i, b := range s.policies {
		lists := []string{"included_groups", "excluded_groups", "included_roles", "excluded_roles"}
		add(edit(i+1, b.settings(), after.policies[i].settings()), "conditions.users."+lists[r.IntN(len(lists))])
	}
	for _, id := range threeGroups {
		add(changeOf(groupType, "g"+id, group(id, s.members[id]...), group(id, after.members[id]...)), "members")
	}

	for _, id := range append(slices.Clone(threeGroups), ana) {
		assigned := func(in smallTenant) object {
			if !slices.Contains(in.members[graphsim.AdminRole], id) {
				return nil
			}
			return assignment(id, "/")
		}
		if assigned(s) != nil || assigned(after) != nil {
			changes = append(changes, changeOf(assignmentType, "a"+id, assigned(s), assigned(after)))
		}
	}
	return changes
}

// However the sign-in is written, and whatever is not known yet, a lock-out is refused. If all is known, no plan that lets it in is.
func TestAReviewRefusesEveryLockOutOfAProtectedSignIn(t *testing.T) {
	lockOuts := 0
	for seed := range uint64(*randomPlans) {
		r := rand.New(rand.NewPCG(seed, 21))
		before := randomTenant(r)
		after := before.mixedWith(r, randomTenant(r))
		signIn := []string{smallTenant{}.signInOfAna(), before.signInOfAna(), after.signInOfAna()}[r.IntN(3)]
		hides := r.IntN(2) == 0

		plan := planFrom(t, before.changesTo(r, after, hides)...)
		doc, err := plan.Review(t.Context(), withoutCredentials(), clock.System{}, required(t, "protected_sign_ins: {s: "+signIn+"}"))
		if err != nil {
			t.Fatal(err)
		}

		got := resultOf(t, doc)
		isRefused := strings.Contains(got.codesOf("protected-sign-ins"), "error")
		locksOut := !before.blocksAna() && after.blocksAna()
		if locksOut {
			lockOuts++
		}
		if (locksOut && !isRefused) || (isRefused && !hides && !after.blocksAna()) {
			t.Errorf("seed %d: locks out %t, refused %t, for %s\n%+v\n%+v\n%s", seed, locksOut, isRefused, signIn, before, after, got.markdown)
		}
	}
	if lockOuts == 0 {
		t.Error("no plan locks the sign-in out")
	}
}
