package graph

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// ErrNotFound means that the object does not exist, lag having been allowed for.
var ErrNotFound = errors.New("it does not exist")

// StatusError is an answer from Graph other than success.
type StatusError struct {
	Status                   int
	Code, Message, RequestID string

	permission string
}

func (e *StatusError) Error() string {
	text := fmt.Sprintf("Graph answered %d %s", e.Status, cmp.Or(e.Code, http.StatusText(e.Status)))
	if e.Message != "" {
		text += ": " + strings.TrimSuffix(e.Message, ".")
	}
	if e.RequestID != "" {
		text += " (request id " + e.RequestID + ")"
	}
	switch {
	case e.missesLicence():
		text += ". Graph gives sign-ins only to a tenant with an Entra ID P1 or P2 licence. If this one has it, grant Directory.Read.All too, " +
			"without which Graph may fail to see the licence; otherwise download the sign-ins in the portal"
	case e.Status == http.StatusForbidden:
		text += ". This call needs the permission " + e.permission + "; grant it, with admin consent, to the identity that Terraform signs in as"
	case e.Status == http.StatusUnauthorized:
		text += ". The token has expired, or is not for this cloud's Graph"
	case e.hasNumber("1037"):
		text += ". The policy uses a preview feature, which Graph v1.0 can neither read nor write; remove that feature in the portal"
	}
	return text
}

// Forbidden reports whether the identity lacks a permission.
func (e *StatusError) Forbidden() bool { return e.Status == http.StatusForbidden }

func (e *StatusError) missesLicence() bool { return strings.Contains(e.Code, "NonPremiumTenant") }

// refusesSkipToken is true of a link to a further page that has expired, or that Graph takes for null.
func (e *StatusError) refusesSkipToken() bool {
	isRefusal := e.Status == http.StatusBadRequest || e.Status == http.StatusGone
	return isRefusal && strings.Contains(prose.Squash(e.Message), "skiptoken")
}

// isFluke is true of the two refusals that Graph is reported to give now and then to a good request.
func (e *StatusError) isFluke() bool {
	return e.missesLicence() || (e.refusesSkipToken() && strings.Contains(strings.ToLower(e.Message), "null"))
}

// hasNumber looks for Conditional Access's own error number, as in "1040: ...".
func (e *StatusError) hasNumber(number string) bool {
	return e.Status == http.StatusBadRequest && (strings.HasPrefix(e.Message, number+":") || strings.Contains(e.Message, " "+number+":"))
}

func (c *Client) statusError(a answer, permission string) *StatusError {
	var body struct {
		Error struct {
			Code, Message string
			InnerError    struct {
				Message   string
				RequestID string `json:"request-id"`
			}
		}
	}
	_ = json.Unmarshal(a.body, &body) // a gateway answers in HTML, and the status is enough
	inner, message := body.Error.InnerError, body.Error.Message
	if inner.Message != message {
		message += " " + inner.Message
	}
	return &StatusError{
		Status: a.status, Code: c.secrets.Scrub(body.Error.Code), Message: c.secrets.Scrub(message),
		RequestID: c.secrets.Scrub(cmp.Or(inner.RequestID, a.header.Get("request-id"))), permission: permission,
	}
}

func hasStatus(err error, status int) bool {
	e, ok := errors.AsType[*StatusError](err)
	return ok && e.Status == status
}

// ambiguousError is a failure after which the request may have taken effect.
type ambiguousError struct{ error }

func (e ambiguousError) Unwrap() error { return e.error }

func isAmbiguous(err error) bool { return errors.As(err, new(ambiguousError)) }

func isTimeout(err error) bool {
	return hasStatus(err, http.StatusGatewayTimeout) || errors.Is(err, context.DeadlineExceeded)
}
