package graph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

const readUsers = "User.Read.All"

// Account says whether a user can sign in.
func (c *Client) Account(ctx context.Context, userID string) (policy.Account, error) {
	return c.directory.Load().accounts.of(ctx, userID, func() (policy.Account, error) {
		user, exists, err := c.readObject(ctx, "/users/"+url.PathEscape(userID), "id,accountEnabled", readUsers)
		switch {
		case err != nil:
			return policy.AccountExists, fmt.Errorf("cannot read user %s: %w", userID, err)
		case !exists:
			return policy.AccountMissing, nil
		case user.AccountEnabled == nil: // User.ReadBasic.All does not show it
			return policy.AccountExists, nil
		case *user.AccountEnabled:
			return policy.AccountEnabled, nil
		}
		return policy.AccountDisabled, nil
	})
}

// GroupExists does not read the members, who may be many.
func (c *Client) GroupExists(ctx context.Context, groupID string) (bool, error) {
	return c.directory.Load().groups.of(ctx, groupID, func() (bool, error) {
		_, exists, err := c.readObject(ctx, "/groups/"+url.PathEscape(groupID), "id", readMembers)
		if err != nil {
			return false, fmt.Errorf("cannot read group %s: %w", groupID, err)
		}
		return exists, nil
	})
}

// directoryObject is a user or a group.
type directoryObject struct {
	ID             string
	AccountEnabled *bool
}

func (c *Client) readObject(ctx context.Context, path, properties, permission string) (object directoryObject, exists bool, err error) {
	request, err := c.directoryRequest(ctx, path, url.Values{"$select": {properties}}, "")
	if err != nil {
		return object, false, err
	}
	_, err = c.send(ctx, call{request: request, permission: permission, check: func(body []byte) error { return json.Unmarshal(body, &object) }})
	if isNoSuchObject(err) {
		return object, false, nil
	}
	return object, err == nil, err
}

// isNoSuchObject takes Graph's own word. A bare 404 may be a gateway's, and a write can be refused on the strength of this.
func isNoSuchObject(err error) bool {
	status, ok := errors.AsType[*StatusError](err)
	return ok && status.Status == http.StatusNotFound && strings.Contains(prose.Squash(status.Code), "notfound")
}
