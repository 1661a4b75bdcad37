package replay

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
)

// A role that is activated for an hour is not in today's directory. It shows in the log if a policy on roles matched its holder.

// roleWitness is one of today's policies that includes nothing but roles, all of which the changed policy includes too.
type roleWitness struct {
	roleIDs []string
	matched map[uint32]bool // by user
}

func (j *judge) findRoleWitnesses() (witnesses []roleWitness) {
	included := lowerCase(j.after.Conditions.Users.IncludeRoles)
	for _, p := range j.today {
		users := p.Conditions.Users
		roleIDs := lowerCase(users.IncludeRoles)
		includesOthers := users.IncludesBesidesRoles() || p.UnreadAt("conditions.users") != nil
		hasOtherRoles := slices.ContainsFunc(roleIDs, func(id string) bool { return !slices.Contains(included, id) })
		if roleIDs != nil && !includesOthers && !hasOtherRoles {
			witnesses = append(witnesses, roleWitness{roleIDs: roleIDs, matched: j.usersMatchedBy(p)})
		}
	}
	return witnesses
}

func lowerCase(ids []string) (lowered []string) {
	for _, id := range ids {
		lowered = append(lowered, strings.ToLower(policy.BareID(id)))
	}
	return lowered
}

func (t *tenant) usersMatchedBy(p *policy.Policy) map[uint32]bool {
	policyID := strings.ToLower(p.ID)
	matches := make([]bool, len(t.log.Verdicts))
	for i, verdicts := range t.log.Verdicts {
		matches[i] = logged(verdicts.On(policyID), access.Users) == access.MatchedBefore
	}

	users := map[uint32]bool{}
	for i, c := range t.log.Cases {
		if matches[c.Verdicts] && t.signIn(i).followsLastEditOf(p) {
			users[c.User] = true
		}
	}
	return users
}

// lapsedRoles returns those of which the log shows the user to have had one, if they have none of them now.
func (j *judge) lapsedRoles(user uint32) (roleIDs []string) {
	for _, w := range j.people.witnesses {
		if !w.matched[user] {
			continue
		}
		active := having(j.log.Users[user].ID, j.people.roles)
		if !slices.ContainsFunc(w.roleIDs, func(id string) bool { return slices.Contains(active, id) }) {
			roleIDs = append(roleIDs, w.roleIDs...)
		}
	}
	return roleIDs
}
