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

// membershipMemory holds each answer.
type membershipMemory struct {
	lock    lock.Mutex
	inGroup map[[2]string]bool // by user and group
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
	m := &c.directory.Load().memberships
	if err := m.lock.Acquire(ctx); err != nil {
		return nil, nil, err
	}
	defer m.lock.Release()
	if m.inGroup == nil {
		m.inGroup = map[[2]string]bool{}
	}

	// A role may be assigned to a group, and nothing says which principals are groups.
	candidates := slices.Clone(groupIDs)
	holders := map[string][]string{}
	for _, role := range roleIDs {
		principals, err := c.RoleHolders(ctx, role)
		if err != nil {
			return nil, nil, err
		}
		holders[role] = principals
		if !slices.Contains(principals, userID) {
			candidates = append(candidates, principals...)
		}
	}
	if err := c.checkMemberGroups(ctx, userID, candidates, m.inGroup); err != nil {
		return nil, nil, fmt.Errorf("cannot read the groups of user %s: %w", userID, err)
	}

	isOrHas := func(id string) bool { return id == userID || m.inGroup[[2]string{userID, id}] }
	groups = slices.DeleteFunc(slices.Clone(groupIDs), func(id string) bool { return !isOrHas(id) })
	roles = slices.DeleteFunc(slices.Clone(roleIDs), func(id string) bool { return !slices.ContainsFunc(holders[id], isOrHas) })
	return groups, roles, nil
}

// checkMemberGroups adds to known the groups that it lacks.
func (c *Client) checkMemberGroups(ctx context.Context, userID string, groupIDs []string, known map[[2]string]bool) error {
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
