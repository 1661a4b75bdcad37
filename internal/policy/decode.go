package policy

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"strings"
	"time"

	"terraform-provider-entra/internal/prose"
)

// Decode fails only if there is no id. Any other fault stays with the
// policy, so that it does not hide the rest of a listing.
func Decode(raw json.RawMessage) (*Policy, error) {
	var head struct {
		ID         string          `json:"id"`
		Created    string          `json:"createdDateTime"`
		Modified   string          `json:"modifiedDateTime"`
		Conditions json.RawMessage `json:"conditions"`
	}
	if err := json.Unmarshal(raw, &head); err != nil {
		return nil, err
	}
	if head.ID == "" {
		return nil, errors.New("a policy has no id")
	}
	p := &Policy{ID: strings.ToLower(head.ID), raw: raw}
	if err := json.Unmarshal(raw, p); err != nil {
		p.Unreadable = fmt.Errorf("policy %s has a shape that this provider does not know: %w", prose.Printable(p.ID), err)
	} else if isEmpty(head.Conditions) {
		p.Unreadable = fmt.Errorf("policy %s came without its conditions", prose.Printable(p.ID))
	}
	if p.StrengthID() != "" {
		p.strength = decodeOwnStrength(raw)
	}
	p.Unmodelled = unmodelled("", raw, reflect.TypeFor[Policy]())
	if p.Unreadable != nil {
		p.Unmodelled = []string{"conditions", "grantControls"}
	}

	// A missing time is zero. modifiedDateTime is null until the first edit.
	p.Created, _ = time.Parse(time.RFC3339, head.Created)
	p.Version, _ = time.Parse(time.RFC3339, head.Modified)
	if p.Version.IsZero() {
		p.Version = p.Created
	}
	p.Normalize()
	if p.Unmodelled != nil {
		p.sayNone()
	}
	return p, nil
}

// sayNone spells out an empty list of users or of targets, which a configuration
// may not leave empty. A policy has one when it uses unread settings instead.
func (p *Policy) sayNone() {
	if p.Conditions.IncludesNobody() {
		p.Conditions.Users.IncludeUsers = []string{"None"}
	}
	if p.Conditions.Applications.IsEmpty() {
		p.Conditions.Applications.Include = []string{"None"}
	}
}
