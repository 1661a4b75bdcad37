package graph

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"
)

// plansTimeout includes up to a second for its turn. No answer from a beta endpoint is worth holding up a run.
const plansTimeout = 3 * time.Second

// PolicyPlans returns the names on the first page of the tenant's policy plans, whose rules Entra
// enforces although /policies does not list them. It sends one request.
//
// What a tenant without the preview answers is not documented, so a refusal counts as none. So does
// a failure to sign in, which whatever reads the policies reports.
func (c *Client) PolicyPlans(ctx context.Context) ([]string, error) {
	if !c.canSignIn(ctx) {
		return nil, nil
	}
	body, err := c.askForPlans(ctx)
	isRefused := func(status int) bool { return hasStatus(err, status) }
	switch {
	case slices.ContainsFunc([]int{http.StatusBadRequest, http.StatusForbidden, http.StatusNotFound}, isRefused):
		return nil, nil
	case errors.Is(err, context.DeadlineExceeded):
		return nil, errors.New("there was no answer from Graph within " + plansTimeout.String())
	case err != nil:
		return nil, err
	}

	var page struct {
		Value    []struct{ ID, DisplayName string }
		NextLink string `json:"@odata.nextLink"`
	}
	if json.Unmarshal(body, &page) != nil || page.Value == nil {
		return nil, errors.New("the answer from Graph is no list")
	}
	if len(page.Value) == 0 && page.NextLink != "" {
		return nil, errors.New("the first page from Graph is empty, and further ones are not read")
	}
	var names []string
	for _, plan := range page.Value {
		names = append(names, cmp.Or(plan.DisplayName, plan.ID))
	}
	return names, nil
}

func (c *Client) canSignIn(ctx context.Context) bool {
	_, err := c.Tenant(ctx)
	return err == nil
}

func (c *Client) askForPlans(ctx context.Context) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, plansTimeout)
	defer cancel()
	request, err := c.directoryRequest(ctx, "", nil, c.Origin()+"/beta/identity/conditionalAccess/plans")
	if err != nil {
		return nil, err
	}

	var a answer
	noTurn := c.pacer.aside(ctx, func() {
		_, a, err = c.attempt(ctx, call{request: request, permission: readPolicies})
	})
	return a.body, cmp.Or(noTurn, err)
}
