package provider

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/attr"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/validators"
)

// requirementReader fills in a requirement from an object.
type requirementReader struct {
	ctx        context.Context
	incomplete bool // some value is not known yet
}

// readRequirement checks what is known of one that is not wholly known.
func readRequirement(ctx context.Context, value attr.Value) (r analysis.Requirement, isKnown bool, err error) {
	reader := &requirementReader{ctx: ctx}
	err = reader.object(value, "a requirement", map[string]keyReader{
		"when":   reader.criteria(&r.When, "when"),
		"except": reader.criteria(&r.Except, "except"),
		"needs":  reader.ifKnown(manyWords(&r.Needs, analysis.NeedNames)),
	})
	if err != nil || reader.incomplete {
		return r, false, err
	}

	switch {
	case len(r.Needs) == 0:
		return r, false, at("needs", errors.New("it needs nothing. Give needs one or more of "+prose.JoinWords(analysis.NeedNames, "and")))
	case r.When.ApplicationIDs != nil && r.When.UserActions != nil:
		return r, false, under("when", errors.New("it has application_ids and user_actions, but a sign-in has one target. Write a requirement for each"))
	case slices.ContainsFunc(r.When.ApplicationIDs, access.IsExempt):
		return r, false, under("when", under("application_ids", errors.New("no policy can name Windows sign-in or device registration. "+
			"For the latter, write user_actions with "+access.RegisterDevice)))
	case analysis.Referents{}.CoversNothing(r):
		return r, false, errors.New("it covers no sign-in, so it would hold whatever the policies. Look for an empty list in when, an except that takes in " +
			"all of when, or a device rule that no device meets; legacy clients and device code flow show no device")
	}
	return r, true, nil
}

// object takes a key whose value is null for one that is left out.
func (r *requirementReader) object(value attr.Value, what string, keys map[string]keyReader) error {
	if value.IsUnknown() || underlying(value).IsUnknown() {
		r.incomplete = true
		return nil
	}

	names := slices.Sorted(maps.Keys(keys))
	members, ok := entries(value)
	if !ok {
		return fmt.Errorf("it must be an object, with keys among %s", prose.JoinWords(names, "and"))
	}

	for _, key := range slices.Sorted(maps.Keys(members)) {
		read, isKey := keys[key]
		if !isKey {
			return at(key, fmt.Errorf("%s is not a key of %s. The nearest is %s; the keys are %s", prose.Quote(key), what, prose.Nearest(key, names), prose.JoinWords(names, "and")))
		}
		if !members[key].IsUnknown() && underlying(members[key]).IsNull() {
			continue
		}
		if err := read(members[key]); err != nil {
			return under(key, err)
		}
	}
	return nil
}

func (r *requirementReader) ifKnown(read keyReader) keyReader {
	return func(value attr.Value) error {
		if !isWhollyKnown(r.ctx, value) {
			r.incomplete = true
			return nil
		}
		return read(value)
	}
}

func (r *requirementReader) criteria(c *analysis.Criteria, what string) keyReader {
	values := func(a access.Aspect) keyReader { return manyWords(&c.Values[a], analysis.ValuesOf(a)) }
	keys := map[string]keyReader{
		"user_ids":             manyIDs(&c.UserIDs, advice("Give each user's object id. Without user_ids, group_ids, role_ids and guest_types, a requirement is about everyone")),
		"group_ids":            many(&c.GroupIDs, readGroup),
		"role_ids":             many(&c.RoleIDs, readRole),
		"guest_types":          manyWords(&c.GuestTypes, slices.DeleteFunc(slices.Clone(policy.GuestTypes), func(word string) bool { return word == "none" })),
		"application_ids":      many(&c.ApplicationIDs, readApplication),
		"user_actions":         manyWords(&c.UserActions, access.UserActions),
		"client_apps":          values(access.ClientApp),
		"platforms":            values(access.Platform),
		"location_ids":         manyIDs(&c.LocationIDs, advice("Give the ids of named locations. For AllTrusted, use trusted_location")),
		"trusted_location":     oneBool(&c.TrustedLocation),
		"sign_in_risks":        values(access.SignInRisk),
		"user_risks":           values(access.UserRisk),
		"authentication_flows": values(access.Flow),
		"device":               oneRule(&c.Device),
	}
	for key, read := range keys {
		keys[key] = r.ifKnown(read)
	}
	return func(value attr.Value) error { return r.object(value, what, keys) }
}

var applicationKeywords = []string{"All", "Office365", "MicrosoftAdminPortals"}

func readApplication(text string) (string, error) {
	if keyword, err := readWord(text, applicationKeywords); err == nil {
		return keyword, nil
	}

	if !devicefilter.IsGUID(text) {
		return "", fmt.Errorf("%s is neither a GUID nor a keyword. The nearest is %s. Give each application's id, or write %s",
			prose.Quote(text), prose.Nearest(text, applicationKeywords), prose.JoinWords(applicationKeywords, "or"))
	}

	id := strings.ToLower(text)
	return id, slipOfApplication(id)
}

func readGroup(text string) (string, error) {
	id, err := readID(text, advice("Give each group's object id"))
	if err != nil {
		return "", err
	}
	return id, roleAsGroup(id)
}

func roleAsGroup(id string) error {
	if name := policy.RoleName(id); name != "" {
		return fmt.Errorf("%s is the role %s. Move it to role_ids", id, name)
	}
	return nil
}

func readRole(text string) (string, error) {
	id, err := readID(text, validators.Role.Fix)
	if err != nil {
		return "", err
	}
	return id, slipOfRole(id)
}

func slipOfApplication(id string) error {
	if meant := prose.SlipOfID(id, access.EveryApplication(nil)); meant != "" {
		return slipError(id, meant, "is "+access.FactsOf(meant).Name)
	}
	return nil
}

func slipOfRole(id string) error {
	if meant := prose.SlipOfID(id, policy.RoleIDs()); meant != "" {
		return slipError(id, meant, "is "+policy.RoleName(meant))
	}
	return nil
}

func slipError(written, meant, which string) error {
	return fmt.Errorf("%s looks mistyped. The nearest is %s, which %s", written, meant, which)
}

func oneRule(into *string) keyReader {
	return func(value attr.Value) error {
		text, err := oneText(value)
		if err != nil {
			return errors.New(`it takes a rule, such as device.extensionAttribute1 -eq "SAW"`)
		}

		*into = devicefilter.Normalize(text)
		_, err = devicefilter.Validate(text)
		return err
	}
}
