package planfile

import (
	"strings"

	"terraform-provider-entra/internal/policy"
)

// nameSources say, by azuread's type, which attributes hold an id that a policy can name, and which the name.
var nameSources = map[string]struct {
	ids  []string
	name string
}{
	"azuread_group":                          {[]string{"object_id", "id"}, "display_name"},
	"azuread_group_without_members":          {[]string{"object_id", "id"}, "display_name"},
	"azuread_user":                           {[]string{"object_id", "id"}, "user_principal_name"},
	"azuread_named_location":                 {[]string{"object_id", "id"}, "display_name"},
	"azuread_authentication_strength_policy": {[]string{"id"}, "display_name"},
	"azuread_directory_role":                 {[]string{"template_id"}, "display_name"},
	"azuread_application":                    {[]string{"client_id", "application_id"}, "display_name"},
	"azuread_application_registration":       {[]string{"client_id"}, "display_name"},
	"azuread_service_principal":              {[]string{"client_id", "application_id"}, "display_name"},
}

// addName keeps a sensitive name as "", so that it is not looked up either.
func (p *Plan) addName(typeName string, object tree) {
	source, ok := nameSources[typeName]
	if !ok {
		return
	}
	members := object.members()
	name := members[source.name]
	for _, attribute := range source.ids {
		id := strings.ToLower(policy.BareID(members[attribute].text()))
		switch {
		case !policy.IsID(id):
		case isMarked(name.sensitive):
			p.names[id] = ""
		case name.text() != "":
			p.names[id] = name.text()
		}
	}
}

// hideSensitiveNames keeps a name from giving away an id.
func (p *Plan) hideSensitiveNames() {
	for _, secret := range p.secrets {
		if policy.IsID(secret) {
			p.names[strings.ToLower(policy.BareID(secret))] = ""
		}
	}
}
