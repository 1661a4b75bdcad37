package graph

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"time"

	"terraform-provider-entra/internal/auth"
)

// plansTimeout is short, as no answer from a beta endpoint is worth holding up a run.
const plansTimeout = 2 * time.Second

// PolicyPlans returns the names on the first page of the tenant's policy plans, whose rules Entra
// enforces although /policies does not list them. It sends one request, outside the pacer.
//
// What a tenant without the preview answers is not documented, so a refusal counts as none. So does
// a failure to sign in, which whatever reads the policies reports.
func (c *Client) PolicyPlans(ctx context.Context) ([]string, error) {
	ctx, cancel := context.WithTimeout(ctx, plansTimeout)
	defer cancel()

	body, err := c.askForPlans(ctx)
	isRefused := func(status int) bool { return hasStatus(err, status) }
	switch {
	case errors.Is(err, auth.ErrSignIn), slices.ContainsFunc([]int{http.StatusBadRequest, http.StatusForbidden, http.StatusNotFound}, isRefused):
		return nil, nil
	case errors.Is(err, context.DeadlineExceeded):
		return nil, errors.New("Graph did not answer within " + plansTimeout.String())
	case err != nil:
		return nil, err
	}

	var page struct {
		Value []struct{ DisplayName string }
	}
	if json.Unmarshal(body, &page) != nil || page.Value == nil {
		return nil, errors.New("the answer from Graph is no list")
	}
	var names []string
	for _, plan := range page.Value {
		names = append(names, plan.DisplayName)
	}
	return names, nil
}

func (c *Client) askForPlans(ctx context.Context) ([]byte, error) {
	if err := c.connect(ctx); err != nil {
		return nil, err
	}
	request, err := c.directoryRequest(ctx, "", nil, c.Origin()+"/beta/identity/conditionalAccess/plans")
	if err != nil {
		return nil, err
	}
	_, a, err := c.attempt(ctx, call{request: request, permission: readPolicies})
	return a.body, err
}
