package graph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	abstractions "github.com/microsoft/kiota-abstractions-go"

	"terraform-provider-entra/internal/lock"
)

const (
	checkGroups   = "GroupMember.Read.All, together with User.ReadBasic.All"
	readRoles     = "RoleManagement.Read.Directory"
	groupsAtATime = 20
)

// membershipMemory holds each answer for the life of the process.
type membershipMemory struct {
	lock       lock.Mutex
	inGroup    map[[2]string]bool  // by user and group
	principals map[string][]string // by role
}

// directoryRequest builds a GET by hand: the SDK's builders for users, groups
// and roles would add minutes to the build. A link replaces the path.
func (c *Client) directoryRequest(ctx context.Context, path string, query url.Values, link string) (*abstractions.RequestInformation, error) {
	if err := c.connect(ctx); err != nil {
		return nil, err
	}
	if link == "" {
		link = strings.TrimSuffix(c.adapter.GetBaseUrl()+path+"?"+strings.ReplaceAll(query.Encode(), "+", "%20"), "?")
	}
	address, err := url.Parse(link)
	if err != nil {
		return nil, errors.New("the link to follow is not a URL")
	}
	request := abstractions.NewRequestInformation()
	request.Method = abstractions.GET
	request.SetUri(*address)
	request.Headers.Add("Accept", "application/json")
	return request, nil
}

// Memberships returns those of the groups and roles that the user has. All ids are GUIDs in lower case.
func (c *Client) Memberships(ctx context.Context, userID string, groupIDs, roleIDs []string) (groups, roles []string, err error) {
	m := &c.memberships
	if err := m.lock.Acquire(ctx); err != nil {
		return nil, nil, err
	}
	defer m.lock.Release()
	if m.inGroup == nil {
		m.inGroup, m.principals = map[[2]string]bool{}, map[string][]string{}
	}

	// A role may be assigned to a group, and nothing says which principals are groups.
	candidates := slices.Clone(groupIDs)
	for _, role := range roleIDs {
		principals, err := c.rolePrincipals(ctx, role)
		if err != nil {
			return nil, nil, fmt.Errorf("cannot read who has role %s: %w", role, err)
		}
		if !slices.Contains(principals, userID) {
			candidates = append(candidates, principals...)
		}
	}
	if err := c.checkMemberGroups(ctx, userID, candidates); err != nil {
		return nil, nil, fmt.Errorf("cannot read the groups of user %s: %w", userID, err)
	}

	isOrHas := func(id string) bool { return id == userID || m.inGroup[[2]string{userID, id}] }
	groups = slices.DeleteFunc(slices.Clone(groupIDs), func(id string) bool { return !isOrHas(id) })
	roles = slices.DeleteFunc(slices.Clone(roleIDs), func(id string) bool { return !slices.ContainsFunc(m.principals[id], isOrHas) })
	return groups, roles, nil
}

func (c *Client) checkMemberGroups(ctx context.Context, userID string, groupIDs []string) error {
	known := c.memberships.inGroup
	unasked := slices.DeleteFunc(slices.Compact(slices.Sorted(slices.Values(groupIDs))), func(id string) bool {
		_, asked := known[[2]string{userID, id}]
		return asked
	})
	for batch := range slices.Chunk(unasked, groupsAtATime) {
		request, err := c.directoryRequest(ctx, "/users/"+url.PathEscape(userID)+"/checkMemberGroups", nil, "")
		if err != nil {
			return err
		}
		body, err := json.Marshal(map[string][]string{"groupIds": batch})
		if err != nil {
			return err
		}
		var answer struct{ Value []string }
		_, err = c.send(ctx, call{request: with(request, abstractions.POST, body), permission: checkGroups, onlyReads: true, check: func(body []byte) error {
			_, incomplete := nextLink(body)
			return errors.Join(incomplete, json.Unmarshal(body, &answer))
		}})
		if hasStatus(err, http.StatusNotFound) {
			return ErrNotFound
		}
		if err != nil {
			return err
		}
		for _, id := range batch {
			known[[2]string{userID, id}] = slices.ContainsFunc(answer.Value, func(found string) bool { return strings.EqualFold(found, id) })
		}
	}
	return nil
}

// rolePrincipals returns the users and groups that have a role now, and for the whole tenant.
func (c *Client) rolePrincipals(ctx context.Context, roleID string) ([]string, error) {
	if principals, ok := c.memberships.principals[roleID]; ok {
		return principals, nil
	}
	request := func(link string) (*abstractions.RequestInformation, error) {
		return c.directoryRequest(ctx, "/roleManagement/directory/roleAssignments", url.Values{"$filter": {"roleDefinitionId eq '" + roleID + "'"}}, link)
	}
	var principals []string
	var growth progress
	err := c.eachPage(ctx, call{permission: readRoles}, request, func(body []byte) error {
		var page struct {
			Value []struct{ PrincipalID, DirectoryScopeID string }
		}
		if err := json.Unmarshal(body, &page); err != nil {
			return err
		}
		for _, assignment := range page.Value {
			id := strings.ToLower(assignment.PrincipalID)
			if assignment.DirectoryScopeID == "/" && !slices.Contains(principals, id) {
				principals = append(principals, id)
			}
		}
		return growth.reached(len(principals))
	})
	if err == nil {
		c.memberships.principals[roleID] = principals
	}
	return principals, err
}
