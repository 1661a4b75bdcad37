package report

import (
	"encoding/json"
	"net/netip"
	"slices"
	"strings"

	"go4.org/netipx"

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
	jsonDrift struct {
		Addresses  []string         `json:"addresses"`
		Undone     analysis.Undoing `json:"undone"`
		Opened     []jsonKind       `json:"opened"`
		Closed     []jsonKind       `json:"closed"`
		MoreOpened bool             `json:"more_opened"`
		MoreClosed bool             `json:"more_closed"`
	}
	jsonKind struct {
		Summary  string      `json:"summary"`
		Details  []string    `json:"details"`
		Certain  bool        `json:"certain"`
		Policies []string    `json:"policies"`
		Example  jsonExample `json:"example"`
		// These are set if the kind is about addresses or countries that enter or leave a location.
		IPRanges  []string `json:"ip_ranges,omitempty"`
		Countries []string `json:"countries,omitempty"`
		// Undone is set for drift.
		Undone analysis.Undoing `json:"undone,omitempty"`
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
		Relation: d.relation(), Opened: d.jsonKinds(a.Words, a.Opened), Closed: d.jsonKinds(a.Words, a.Closed),
		MoreOpened: a.Opened.More, MoreClosed: a.Closed.More, NotJudged: mapped(notJudged, d.secrets.hide),
	}
}

// jsonDrift is nil unless drift has opened or closed something.
func (d *Document) jsonDrift() *jsonDrift {
	r := d.drift
	if r == nil {
		return nil
	}
	return &jsonDrift{
		Addresses: r.Addresses, Undone: r.Undoing, Opened: d.jsonKinds(r.Words, r.Opened), Closed: d.jsonKinds(r.Words, r.Closed),
		MoreOpened: r.Opened.More, MoreClosed: r.Closed.More,
	}
}

func (d *Document) jsonKinds(words analysis.Words, kinds analysis.Kinds) []jsonKind {
	return mapped(kinds.List, func(k analysis.Kind) jsonKind {
		kind := d.jsonKind(words, k)
		kind.IPRanges, kind.Countries = placesIn(words.MovesOf(k))
		return kind
	})
}

// placesIn lists them all, in order.
func placesIn(moves []*policy.NamedLocation) (ranges, countries []string) {
	var addresses netipx.IPSetBuilder
	for _, move := range moves {
		switch {
		case !move.IsSensitive:
			addresses.AddSet(move.Addresses)
			countries = append(countries, move.Countries...)
		case move.Addresses != nil:
			ranges = []string{hidden}
		default:
			countries = append(countries, hidden)
		}
	}
	set, _ := addresses.IPSet() // it is made of valid sets
	slices.Sort(countries)
	return append(ranges, mapped(set.Prefixes(), netip.Prefix.String)...), slices.Compact(countries)
}

func (d *Document) jsonKind(words analysis.Words, k analysis.Kind) jsonKind {
	e := k.Example
	shown := func(value string) string {
		if d.secrets.hideID(strings.ToLower(value)) == hidden {
			return hidden
		}
		return value
	}
	return jsonKind{
		Summary: d.secrets.hide(words.Summary(k)), Details: mapped(words.Details(k), d.secrets.hide), Certain: k.Certain, Undone: k.Undoing,
		Policies: mapped(k.Policies, func(p *policy.Policy) string { return d.secrets.hide(p.DisplayName) }),
		Example: jsonExample{
			UserID: shown(e.UserID), GroupIDs: mapped(e.GroupIDs, shown), RoleIDs: mapped(e.RoleIDs, shown), GuestType: shown(e.GuestType), HomeTenantID: shown(e.HomeTenantID),
			ApplicationID: shown(e.ApplicationID), UserAction: shown(e.UserAction), AuthenticationContext: shown(e.AuthenticationContext),
			ClientApp: shown(e.ClientApp), Platform: shown(e.Platform), LocationIDs: mapped(e.LocationIDs, shown), TrustedLocation: e.TrustedLocation,
			SignInRisk: shown(e.SignInRisk), UserRisk: shown(e.UserRisk), InsiderRisk: shown(e.InsiderRisk), AuthenticationFlow: shown(e.AuthenticationFlow),
			Device: d.jsonDevice(words, e.Device), Has: mapped(e.Has, d.secrets.hide),
		},
	}
}

// jsonDevice has the names of rules. It is nil for no device.
func (d *Document) jsonDevice(words analysis.Words, device *devicefilter.Device) json.RawMessage {
	if device == nil {
		return nil
	}
	if words.HidesDevice(device) {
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
