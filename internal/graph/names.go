package graph

import (
	"cmp"
	"context"
	"encoding/json"
	"net/http"
	"net/url"
	"strings"
	"time"

	"terraform-provider-entra/internal/lock"
)

// Names only make a message easier to read. So they need no permission, get little time, and are asked for once.
const (
	namesTimeout = 2 * time.Second
	mostNames    = 25 // of one kind, for one message
)

type nameMemory struct {
	turn lock.Mutex
	byID map[string]string // "" if there is none
	// failed holds the collections that could not be read.
	failed map[string]bool
}

const namedLocations = "namedLocations"

// Names returns, by id, those that can be read.
func (c *Client) Names(ctx context.Context, groupIDs, userIDs, locationIDs []string) map[string]string {
	m := &c.names
	if m.turn.Acquire(ctx) != nil {
		return nil
	}
	defer m.turn.Release()
	if m.byID == nil {
		m.byID = map[string]string{}
		m.failed = map[string]bool{}
	}

	names := map[string]string{}
	for collection, ids := range map[string][]string{"groups": groupIDs, "users": userIDs, namedLocations: locationIDs} {
		c.learnNames(ctx, collection, ids[:min(len(ids), mostNames)])
		for _, id := range ids {
			if m.byID[id] != "" {
				names[id] = m.byID[id]
			}
		}
	}
	return names
}

func (c *Client) learnNames(ctx context.Context, collection string, ids []string) {
	ctx, cancel := context.WithTimeout(ctx, namesTimeout)
	defer cancel()
	for _, id := range ids {
		if _, isKnown := c.names.byID[id]; isKnown || c.names.failed[collection] {
			continue
		}
		name, err := c.readName(ctx, collection, id)
		c.names.byID[id] = name
		c.names.failed[collection] = err != nil && !hasStatus(err, http.StatusNotFound)
	}
}

func (c *Client) readName(ctx context.Context, collection, id string) (string, error) {
	if collection == namedLocations {
		return c.readLocationName(ctx, id)
	}

	property := map[string]string{"groups": "displayName", "users": "userPrincipalName"}[collection]
	request, err := c.directoryRequest(ctx, "/"+collection+"/"+url.PathEscape(id), url.Values{"$select": {property}}, "")
	if err != nil {
		return "", err
	}
	_, a, err := c.attempt(ctx, call{request: request})
	if err != nil {
		return "", err
	}
	var object struct{ DisplayName, UserPrincipalName string }
	err = json.Unmarshal(a.body, &object)
	return cmp.Or(object.UserPrincipalName, object.DisplayName), err
}

func (c *Client) readLocationName(ctx context.Context, id string) (string, error) {
	locations, err := c.NamedLocations(ctx)
	for _, l := range locations {
		if strings.EqualFold(l.ID, id) {
			return l.DisplayName, nil
		}
	}
	return "", err
}
