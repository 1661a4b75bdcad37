package provider

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/hashicorp/terraform-plugin-framework/attr"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/validators"
)

// signInReader fills in a sign-in from an object.
type signInReader struct {
	access.SignIn
	given      map[string]bool // the keys that are not null
	incomplete bool            // some value is not known yet
}

var authenticationContext = regexp.MustCompile(`^c[1-9]\d?$`)

func (r *signInReader) keys() map[string]keyReader {
	return map[string]keyReader{
		"user_id":                oneID(&r.UserID, advice("Give the user's object id")),
		"group_ids":              manyIDs(&r.GroupIDs, advice("Give each group's object id")),
		"role_ids":               manyIDs(&r.RoleIDs, validators.Role.Fix),
		"guest_type":             oneWord(&r.GuestType, policy.GuestTypes),
		"home_tenant_id":         oneID(&r.HomeTenantID, advice("Give the tenant id, not a domain")),
		"application_id":         oneID(&r.ApplicationID, adviseOnApplication),
		"user_action":            oneWord(&r.UserAction, access.UserActions),
		"authentication_context": r.readContext,
		"client_app":             oneWord(&r.ClientApp, access.ClientApps),
		"platform":               oneWord(&r.Platform, access.Platforms),
		"location_ids":           manyIDs(&r.LocationIDs, advice("Give the ids of named locations, [] for none, and say with trusted_location whether the place is trusted")),
		"trusted_location":       oneBool(&r.TrustedLocation),
		"sign_in_risk":           oneWord(&r.SignInRisk, policy.RiskLevels),
		"user_risk":              oneWord(&r.UserRisk, policy.RiskLevels),
		"insider_risk":           oneWord(&r.InsiderRisk, append([]string{"none"}, policy.InsiderRisks...)),
		"authentication_flow":    oneWord(&r.AuthenticationFlow, append([]string{"none"}, policy.TransferMethods...)),
		"device":                 r.readDevice,
	}
}

// readSignIn reads the argument of what_if. It checks what is known of one that is not wholly known.
func readSignIn(ctx context.Context, value attr.Value) (s access.SignIn, known bool, err error) {
	var r signInReader
	if err := r.read(ctx, value, r.keys()); err != nil {
		return s, false, err
	}
	if !r.incomplete && !r.hasTarget() {
		return s, false, fmt.Errorf("it has no target. Give one of application_id, user_action and authentication_context; the Azure portal is %q", access.AzurePortal)
	}
	return r.SignIn, !r.incomplete, nil
}

func (r *signInReader) hasTarget() bool {
	return r.ApplicationID+r.UserAction+r.AuthenticationContext != ""
}

func isWhollyKnown(ctx context.Context, value attr.Value) bool {
	raw, err := value.ToTerraformValue(ctx)
	return err == nil && raw.IsFullyKnown()
}

func unknownKey(key string, known []string) error {
	hint := "The nearest is " + prose.Nearest(key, known)
	if _, ok := devicefilter.LookupAttribute(prose.Squash(key)); ok {
		hint = "Put it in device = { ... }"
	} else if slices.Contains([]string{"ip", "ipaddress", "country"}, prose.Squash(key)) {
		hint = "Give the named locations that it falls in as location_ids"
	}
	return fmt.Errorf("%s is not a key of a sign-in. %s; the keys are %s", prose.Quote(key), hint, prose.JoinWords(known, "and"))
}

func (r *signInReader) read(ctx context.Context, value attr.Value, keys map[string]keyReader) error {
	if value.IsUnknown() || underlying(value).IsUnknown() {
		r.incomplete = true
		return nil
	}
	members, ok := entries(value)
	if !ok || underlying(value).IsNull() {
		return fmt.Errorf("it must be an object such as { user_id = ..., application_id = %q }", access.AzurePortal)
	}

	r.given = map[string]bool{}
	for _, key := range slices.Sorted(maps.Keys(members)) {
		read, ok := keys[key]
		if !ok {
			return at(key, unknownKey(key, slices.Sorted(maps.Keys(keys))))
		}
		if !isWhollyKnown(ctx, members[key]) {
			r.incomplete = true
			continue
		}
		member := underlying(members[key])
		if member.IsNull() {
			continue
		}
		r.given[key] = true
		if err := read(member); err != nil {
			return under(key, err)
		}
	}
	r.LocationsKnown = r.given["location_ids"]

	targets := slices.DeleteFunc([]string{"application_id", "user_action", "authentication_context"}, func(key string) bool { return !r.given[key] })
	switch {
	case len(targets) > 1:
		return fmt.Errorf("it has %s, but a sign-in has one target. Keep one", prose.JoinWords(targets, "and"))
	case r.HomeTenantID != "" && r.GuestType == "" && !r.incomplete:
		return errors.New(`it has home_tenant_id, which only a guest has. Add a guest_type such as "b2bCollaborationGuest"`)
	}
	return nil
}

func (r *signInReader) readContext(value attr.Value) error {
	text, err := oneText(value)
	if err == nil && !authenticationContext.MatchString(text) {
		return fmt.Errorf("%s is not an id. Write one of c1 to c99", prose.Quote(text))
	}
	r.AuthenticationContext = text
	return err
}

func (r *signInReader) readDevice(value attr.Value) (err error) {
	r.Device, err = readDevice(value)
	return err
}

func adviseOnApplication(string) string {
	return fmt.Sprintf("A sign-in goes to one application, not to a bundle or a name. Give its application id, such as %q for the Azure portal "+
		"(in MicrosoftAdminPortals) or %q for Exchange Online (in Office365)", access.AzurePortal, access.ExchangeOnline)
}
