package graph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"

	abstractions "github.com/microsoft/kiota-abstractions-go"

	"terraform-provider-entra/internal/lock"
	"terraform-provider-entra/internal/policy"
)

const readMembers = "GroupMember.Read.All"

// directoryMemory holds what guards and replays read, failures included, until ForgetDirectory.
type directoryMemory struct {
	accounts    readOnce[policy.Account]
	groups      readOnce[bool]
	memberships membershipMemory
	members     readOnce[map[string]bool]
	direct      readOnce[map[string]policy.MemberKind]
	strengths   readOnce[*policy.Strength]
	holders     readOnce[[]string]
	locations   readOnce[[]policy.NamedLocation]
}

// ForgetDirectory has the next questions on accounts, groups, roles and locations put to Graph again.
func (c *Client) ForgetDirectory() { c.directory.Store(&directoryMemory{}) }

type readOnce[T any] struct {
	turn     lock.Mutex
	values   map[string]T
	failures map[string]error
}

func (r *readOnce[T]) of(ctx context.Context, key string, read func() (T, error)) (value T, err error) {
	if err := r.turn.Acquire(ctx); err != nil {
		return value, err
	}
	defer r.turn.Release()
	if value, ok := r.values[key]; ok {
		return value, r.failures[key]
	}
	if r.values == nil {
		r.values, r.failures = map[string]T{}, map[string]error{}
	}
	value, err = read()
	if ctx.Err() == nil { // one caller's timeout is not the others'
		r.values[key], r.failures[key] = value, err
	}
	return value, err
}

// listAll returns every element of a listing, or an error.
func listAll[T any](ctx context.Context, c *Client, template call, path string, query url.Values, idOf func(T) string) (map[string]T, error) {
	all := map[string]T{}
	var growth progress
	request := func(link string) (*abstractions.RequestInformation, error) {
		return c.directoryRequest(ctx, path, query, link)
	}
	return all, c.eachPage(ctx, template, request, func(body []byte) error {
		var page struct{ Value []T }
		if err := json.Unmarshal(body, &page); err != nil {
			return err
		}
		for _, element := range page.Value {
			all[strings.ToLower(idOf(element))] = element
		}
		return growth.reached(len(all))
	})
}

// GroupMembers follows nested groups. It returns nil if there is no such group.
func (c *Client) GroupMembers(ctx context.Context, groupID string) (map[string]bool, error) {
	return c.directory.Load().members.of(ctx, groupID, func() (map[string]bool, error) {
		type member struct{ ID string }
		found, err := listAll(ctx, c, call{permission: readMembers}, "/groups/"+url.PathEscape(groupID)+"/transitiveMembers",
			url.Values{"$select": {"id"}, "$top": {"999"}}, func(m member) string { return m.ID })
		if hasStatus(err, http.StatusNotFound) && len(found) == 0 {
			return nil, nil
		}
		if err != nil {
			return nil, fmt.Errorf("cannot read the members of group %s: %w", groupID, err)
		}
		members := make(map[string]bool, len(found))
		for id := range found {
			members[id] = true
		}
		return members, nil
	})
}

// DirectMembers returns nil if there is no such group.
func (c *Client) DirectMembers(ctx context.Context, groupID string) (map[string]policy.MemberKind, error) {
	return c.directory.Load().direct.of(ctx, groupID, func() (map[string]policy.MemberKind, error) {
		type member struct {
			ID   string
			Type string `json:"@odata.type"`
		}
		found, err := listAll(ctx, c, call{permission: readMembers}, "/groups/"+url.PathEscape(groupID)+"/members",
			url.Values{"$select": {"id"}, "$top": {"999"}}, func(m member) string { return m.ID })
		if isNoSuchObject(err) && len(found) == 0 {
			return nil, nil
		}
		if err != nil {
			return nil, fmt.Errorf("cannot read the members of group %s: %w", groupID, err)
		}

		members := make(map[string]policy.MemberKind, len(found))
		for id, m := range found {
			switch m.Type {
			case "#microsoft.graph.group":
				members[id] = policy.GroupMember
			case "#microsoft.graph.device", "#microsoft.graph.orgContact", "#microsoft.graph.servicePrincipal":
				members[id] = policy.OtherMember
			case "":
				return nil, fmt.Errorf("the members of group %s came without their types", groupID)
			default:
				members[id] = policy.UserMember
			}
		}
		return members, nil
	})
}

// Strength returns what a custom authentication strength allows.
func (c *Client) Strength(ctx context.Context, id string) (*policy.Strength, error) {
	return c.directory.Load().strengths.of(ctx, id, func() (strength *policy.Strength, err error) {
		request, err := c.directoryRequest(ctx, "/policies/authenticationStrengthPolicies/"+url.PathEscape(id), nil, "")
		if err != nil {
			return nil, err
		}
		_, err = c.send(ctx, call{request: request, permission: readPolicies, paced: true, check: func(body []byte) error {
			strength = policy.DecodeStrength(body)
			if strength == nil {
				return errors.New("it has no combinations")
			}
			return nil
		}})
		if err != nil {
			return nil, fmt.Errorf("cannot read authentication strength %s: %w", id, err)
		}
		return strength, nil
	})
}

// RoleHolders returns the users and groups that have a role now, and for the whole tenant.
func (c *Client) RoleHolders(ctx context.Context, roleID string) ([]string, error) {
	return c.directory.Load().holders.of(ctx, roleID, func() (holders []string, err error) {
		type assignment struct{ PrincipalID, DirectoryScopeID string }
		found, err := listAll(ctx, c, call{permission: readRoles}, "/roleManagement/directory/roleAssignments",
			url.Values{"$filter": {"roleDefinitionId eq '" + roleID + "'"}}, func(a assignment) string { return a.PrincipalID + a.DirectoryScopeID })
		if err != nil {
			return nil, fmt.Errorf("cannot read who has role %s: %w", roleID, err)
		}
		for _, a := range found {
			if a.DirectoryScopeID == "/" {
				holders = append(holders, strings.ToLower(a.PrincipalID))
			}
		}
		return holders, nil
	})
}

// NamedLocations returns them in no order.
func (c *Client) NamedLocations(ctx context.Context) ([]policy.NamedLocation, error) {
	return c.directory.Load().locations.of(ctx, "", func() ([]policy.NamedLocation, error) {
		found, err := listAll(ctx, c, call{permission: readPolicies, paced: true}, "/identity/conditionalAccess/namedLocations", nil,
			func(l policy.NamedLocation) string { return l.ID })
		if err != nil {
			return nil, fmt.Errorf("cannot read the named locations: %w", err)
		}
		return slices.Collect(maps.Values(found)), nil
	})
}
