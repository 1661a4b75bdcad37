package replay

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// people knows the members of the groups and roles that a policy names.
type people struct {
	// groups and roles are nil until they are read. One that cannot be is in unread, and may have some members all the same.
	groups, roles map[string][]map[string]bool
	unread        []string
	failure       error
	witnesses     []roleWitness

	byUser memo[userKey, access.Matches]
	// byKind spares a search for users whom the policy cannot tell apart.
	byKind memo[string, access.Matches]
}

type userKey struct {
	user                    uint32
	isGuest                 signinlog.Flag
	crossTenant, homeTenant string
	memberships             memberships
}

// memberships says which groups and roles a user is taken to have.
type memberships uint8

const (
	asToday memberships = iota
	// asAtTheTime leaves open those that today's policy names.
	asAtTheTime
)

var errNoDirectory = errors.New("there is no directory to ask")

func (j *judge) readMembers() {
	p := &j.people
	p.groups, p.roles = map[string][]map[string]bool{}, map[string][]map[string]bool{}
	groupIDs, roleIDs := j.comparison.Memberships()
	read := func(ids []string, into map[string][]map[string]bool, members func(string) ([]map[string]bool, error)) {
		for _, id := range ids {
			err := errNoDirectory
			if j.Directory != nil {
				into[id], err = members(id)
			}
			if err != nil {
				p.unread, p.failure = append(p.unread, id), cmp.Or(p.failure, err)
			}
		}
	}
	read(groupIDs, p.groups, func(id string) ([]map[string]bool, error) {
		members, err := j.Directory.GroupMembers(j.ctx, id)
		// One that today's policy names has been deleted. Any other may be a slip, or too new to be read.
		isNamedToday := !j.isNew && namesGroup(j.before, id)
		if members == nil && err == nil && !isNamedToday {
			err = fmt.Errorf("the directory has no group %s", id)
		}
		return []map[string]bool{members}, err
	})
	read(roleIDs, p.roles, j.roleMembers)
	p.witnesses = j.findRoleWitnesses()
}

func namesGroup(p *policy.Policy, id string) bool {
	users := p.Conditions.Users
	return slices.ContainsFunc(slices.Concat(users.IncludeGroups, users.ExcludeGroups), func(other string) bool { return strings.EqualFold(other, id) })
}

// roleMembers takes a holder for a group unless it has signed in, since nothing else says which it is.
func (j *judge) roleMembers(roleID string) ([]map[string]bool, error) {
	holders, failure := j.Directory.RoleHolders(j.ctx, roleID)
	var sets []map[string]bool
	for _, id := range holders {
		members := map[string]bool{id: true}
		if !slices.ContainsFunc(j.log.Users, func(u signinlog.User) bool { return u.ID == id }) {
			var err error
			members, err = j.Directory.GroupMembers(j.ctx, id)
			failure = cmp.Or(failure, err)
		}
		sets = append(sets, members)
	}
	return sets, failure
}

func having(userID string, members map[string][]map[string]bool) (ids []string) {
	for id, sets := range members {
		if slices.ContainsFunc(sets, func(set map[string]bool) bool { return set[userID] }) {
			ids = append(ids, id)
		}
	}
	slices.Sort(ids)
	return ids
}

// guestTypes returns what a user could be, "" being a member.
func guestTypes(c signinlog.Client) []string {
	external := map[string]string{"b2bdirectconnect": "b2bDirectConnectUser", "serviceprovider": "serviceProvider"}[c.CrossTenant]
	switch {
	case external != "":
		return []string{external}
	case c.IsGuest == signinlog.True && c.CrossTenant == "b2bcollaboration":
		return []string{"b2bCollaborationGuest"}
	case c.IsGuest == signinlog.True:
		return []string{"internalGuest", "b2bCollaborationGuest", "b2bDirectConnectUser", "otherExternalUser", "serviceProvider"}
	case c.IsGuest == signinlog.False && c.CrossTenant == "b2bcollaboration":
		return []string{"", "b2bCollaborationMember"}
	case c.IsGuest == signinlog.False:
		return []string{""}
	}
	return append([]string{""}, policy.GuestTypes[1:]...)
}

func (j *judge) testUser(c signinlog.Case, m memberships) access.Matches {
	p, client := &j.people, j.log.Clients[c.Client]
	key := userKey{user: c.User, isGuest: client.IsGuest, crossTenant: client.CrossTenant, homeTenant: client.HomeTenantID, memberships: m}
	return p.byUser.of(key, func() access.Matches {
		if p.groups == nil {
			j.readMembers()
		}
		id, named := j.log.Users[c.User].ID, j.comparison.NamedUsers()
		s := access.Logged{SignIn: access.SignIn{GroupIDs: having(id, p.groups), RoleIDs: having(id, p.roles), HomeTenantID: client.HomeTenantID}}
		s.DoubtfulIDs = slices.DeleteFunc(slices.Clone(p.unread), func(id string) bool { return slices.Contains(s.GroupIDs, id) || slices.Contains(s.RoleIDs, id) })
		// A list that is not known yet could name the user, or a group or role that nobody has read.
		s.UserID, s.GroupIDs, s.RoleIDs = "another", append(s.GroupIDs, "another"), append(s.RoleIDs, "another")
		if slices.Contains(named, id) {
			s.UserID = id
		}
		if id == "" {
			s.MembershipsUnknown, s.DoubtfulIDs = true, named
		}
		s.DoubtfulIDs = slices.Concat(s.DoubtfulIDs, j.lapsedRoles(c.User), j.MayJoin[id])
		if m == asAtTheTime {
			groupIDs, roleIDs := access.Compile([]*policy.Policy{j.before}).Memberships()
			s.DoubtfulIDs = slices.Concat(s.DoubtfulIDs, groupIDs, roleIDs)
		}

		types := guestTypes(client)
		return p.byKind.of(fmt.Sprint(s.UserID, id == "", s.GroupIDs, s.RoleIDs, s.HomeTenantID, types, s.DoubtfulIDs), func() (matches access.Matches) {
			for _, s.GuestType = range types {
				matches |= j.comparison.Test(access.Users, s)
			}
			return matches
		})
	})
}

func (j *judge) doubtOfUser(user uint32) string {
	switch {
	case j.after.UnreadAt("conditions.users") != nil:
		return "it is not known whom the policy names"
	case j.log.Users[user].ID == "":
		return "the log does not give the user's id"
	case j.MayJoin[j.log.Users[user].ID] != nil:
		return "a change that is not judged may give them a group or role"
	case j.people.unread != nil:
		return "the members of a group or role could not be read"
	case j.lapsedRoles(user) != nil:
		return "the log shows them with a role that is not active now"
	}
	return "the log does not say whether the user is a guest, or of which kind"
}
