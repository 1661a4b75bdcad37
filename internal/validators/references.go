package validators

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/schema/validator"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Reference validates an entry in one of a policy's lists of ids.
type Reference struct {
	keywords []string
	// paths are what hashicorp/azuread 3 puts before the GUID of this kind of object.
	paths []string
	fix   string
	// names says what becomes of text that is neither an id nor a keyword.
	names nameVerdict
}

type nameVerdict uint8

const (
	namesFail nameVerdict = iota
	namesWarn             // Graph is not known to refuse them
	namesPass             // if they could be keywords, which Microsoft keeps adding
)

const activatedRolePath = "/directoryRoles/"

// The kinds of reference.
var (
	IncludedUser = Reference{keywords: []string{"All", "None", "GuestsOrExternalUsers"}, paths: []string{"/users/"}, fix: "Give the user's object id", names: namesWarn}
	ExcludedUser = Reference{keywords: []string{"GuestsOrExternalUsers"}, paths: IncludedUser.paths, fix: IncludedUser.fix, names: namesWarn}
	Group        = Reference{paths: []string{"/groups/"}, fix: "Give the group's object id"}
	Role         = Reference{
		paths: []string{"/roleManagement/directory/roleDefinitions/", "/directoryRoleTemplates/", activatedRolePath},
		fix:   fmt.Sprintf("Give each role's template id; Global Administrator is %q", access.GlobalAdministrator),
	}
	Location         = Reference{keywords: []string{"All", "AllTrusted"}, paths: []string{"/identity/conditionalAccess/namedLocations/"}, fix: "Give the named location's id"}
	ServicePrincipal = Reference{paths: []string{"/servicePrincipals/"}, fix: "Give the service principal's object id", names: namesPass}
	Application      = Reference{fix: "Give the application's client id, not its object's path", names: namesPass}
)

var _ validator.String = Reference{}

// Description implements validator.Describer.
func (Reference) Description(context.Context) string { return "value must be an id or a keyword" }

// MarkdownDescription implements validator.Describer.
func (r Reference) MarkdownDescription(ctx context.Context) string { return r.Description(ctx) }

// Fix says what to write in place of a name.
func (r Reference) Fix(name string) string {
	if id, ok := policy.RoleTemplateID(name); ok && slices.Contains(r.paths, activatedRolePath) {
		return fmt.Sprintf("Write its template id, %q", id)
	}
	if r.keywords != nil {
		return r.fix + ", or write " + prose.JoinWords(r.keywords, "or")
	}
	return r.fix
}

// ValidateString implements validator.String.
func (r Reference) ValidateString(_ context.Context, req validator.StringRequest, resp *validator.StringResponse) {
	if req.ConfigValue.IsNull() || req.ConfigValue.IsUnknown() {
		return
	}
	text, name := req.ConfigValue.ValueString(), prose.Shorten(req.Path.String(), 120)
	prefix := strings.TrimSuffix(text, policy.BareID(text))
	among := func(words []string, word string) bool {
		return slices.ContainsFunc(words, func(other string) bool { return strings.EqualFold(other, word) })
	}

	switch quoted := `"` + prose.Shorten(text, 100) + `"`; {
	case prefix != "" && !among(r.paths, prefix):
		resp.Diagnostics.AddAttributeError(req.Path, "Invalid "+name, fmt.Sprintf("%s is the path of another kind of object. %s.", quoted, r.fix))
	case strings.EqualFold(prefix, activatedRolePath):
		resp.Diagnostics.AddAttributeWarning(req.Path, "A role's object id may not be its template id",
			quoted+" ends in the id of the role's object in this tenant, but a policy names a role by its template id. Pass the role's template_id.")
	case policy.IsID(text) || among(r.keywords, text) || r.names == namesPass && !strings.Contains(text, " "):
	case r.names == namesPass:
		resp.Diagnostics.AddAttributeWarning(req.Path, quoted+" is neither an id nor a keyword", r.fix+".")
	case r.names == namesWarn:
		resp.Diagnostics.AddAttributeWarning(req.Path, quoted+" names no user", fmt.Sprintf("It is not a GUID, and the guards do not count on it. %s.", r.Fix(text)))
	default:
		resp.Diagnostics.AddAttributeError(req.Path, "Invalid "+name, fmt.Sprintf("%s is not a GUID, and Graph refuses a name here. %s.", quoted, r.Fix(text)))
	}
}
