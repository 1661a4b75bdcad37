package report

import (
	"encoding/json"
	"strings"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// The names in these never change within a format_version.
type (
	jsonAccess struct {
		Relation   analysis.Relation `json:"relation"`
		Opened     []jsonKind        `json:"opened"`
		Closed     []jsonKind        `json:"closed"`
		MoreOpened bool              `json:"more_opened"`
		MoreClosed bool              `json:"more_closed"`
		NotJudged  []string          `json:"not_judged"`
	}
	jsonKind struct {
		Summary  string      `json:"summary"`
		Details  []string    `json:"details"`
		Certain  bool        `json:"certain"`
		Policies []string    `json:"policies"`
		Example  jsonExample `json:"example"`
	}
	// jsonExample is a sign-in of what_if, and has.
	jsonExample struct {
		UserID                string   `json:"user_id,omitempty"`
		GroupIDs              []string `json:"group_ids"`
		RoleIDs               []string `json:"role_ids"`
		GuestType             string   `json:"guest_type,omitempty"`
		HomeTenantID          string   `json:"home_tenant_id,omitempty"`
		ApplicationID         string   `json:"application_id,omitempty"`
		UserAction            string   `json:"user_action,omitempty"`
		AuthenticationContext string   `json:"authentication_context,omitempty"`
		ClientApp             string   `json:"client_app"`
		Platform              string   `json:"platform"`
		LocationIDs           []string `json:"location_ids"`
		TrustedLocation       *bool    `json:"trusted_location"`
		SignInRisk            string   `json:"sign_in_risk,omitempty"`
		UserRisk              string   `json:"user_risk,omitempty"`
		InsiderRisk           string   `json:"insider_risk,omitempty"`
		AuthenticationFlow    string   `json:"authentication_flow,omitempty"`

		Device json.RawMessage `json:"device,omitempty"`
		Has    []string        `json:"has"`
	}
)

func (d *Document) jsonAccess() jsonAccess {
	a := d.Access
	notJudged := d.notJudged()
	if d.movesByTags() {
		notJudged = append(notJudged, "Not judged: what a device gains or loses by its tags. The changes list the devices that move.")
	}
	return jsonAccess{
		Relation: d.relation(), Opened: mapped(a.Opened.List, d.jsonKind), Closed: mapped(a.Closed.List, d.jsonKind),
		MoreOpened: a.Opened.More, MoreClosed: a.Closed.More, NotJudged: mapped(notJudged, d.secrets.hide),
	}
}

func (d *Document) jsonKind(k analysis.Kind) jsonKind {
	e, words := k.Example, d.Access.Words
	shown := func(value string) string {
		if d.secrets.hideID(strings.ToLower(value)) == hidden {
			return hidden
		}
		return value
	}
	return jsonKind{
		Summary: d.secrets.hide(words.Summary(k)), Details: mapped(words.Details(k), d.secrets.hide), Certain: k.Certain,
		Policies: mapped(k.Policies, func(p *policy.Policy) string { return d.secrets.hide(p.DisplayName) }),
		Example: jsonExample{
			UserID: shown(e.UserID), GroupIDs: mapped(e.GroupIDs, shown), RoleIDs: mapped(e.RoleIDs, shown), GuestType: shown(e.GuestType), HomeTenantID: shown(e.HomeTenantID),
			ApplicationID: shown(e.ApplicationID), UserAction: shown(e.UserAction), AuthenticationContext: shown(e.AuthenticationContext),
			ClientApp: shown(e.ClientApp), Platform: shown(e.Platform), LocationIDs: mapped(e.LocationIDs, shown), TrustedLocation: e.TrustedLocation,
			SignInRisk: shown(e.SignInRisk), UserRisk: shown(e.UserRisk), InsiderRisk: shown(e.InsiderRisk), AuthenticationFlow: shown(e.AuthenticationFlow),
			Device: d.jsonDevice(e.Device), Has: mapped(e.Has, d.secrets.hide),
		},
	}
}

// jsonDevice has the names of rules. It is nil for no device.
func (d *Document) jsonDevice(device *devicefilter.Device) json.RawMessage {
	if device == nil {
		return nil
	}
	if d.Access.Words.HidesDevice(device) {
		return encoded(hidden)
	}

	attributes := map[string]json.RawMessage{}
	for a := range devicefilter.AttributeCount {
		values := mapped(device.Values(a), d.secrets.hide)
		switch kind := a.Spec().Kind; {
		case len(values) == 0:
		case kind == devicefilter.Collection:
			attributes[a.String()] = encoded(values)
		case kind == devicefilter.Boolean:
			attributes[a.String()] = encoded(device.Get(a) == "True")
		default:
			attributes[a.String()] = encoded(values[0])
		}
	}
	if device.IsManaged != nil {
		attributes["isManaged"] = encoded(*device.IsManaged)
	}
	return encoded(attributes)
}

func encoded[T bool | string | []string | map[string]json.RawMessage](value T) json.RawMessage {
	raw, _ := json.Marshal(value) // these always can be
	return raw
}
