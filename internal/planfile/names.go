package planfile

import (
	"cmp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// nameSource says which attributes of an object hold an id that a policy can name, and which its name.
type nameSource struct {
	noun string
	ids  []string
	name string
	// list, unless it is "", is the attribute of a data source that has many such objects.
	list string
}

var (
	objectIDs      = []string{"object_id", "id"}
	applicationIDs = []string{"client_id", "application_id"}
)

const (
	groupsType    = "azuread_groups"
	roleType      = "azuread_directory_role"
	principalNoun = "service principal"
)

// nameSources are by azuread's type.
var nameSources = map[string]nameSource{
	groupType:                                {noun: "group", ids: objectIDs, name: "display_name"},
	"azuread_group_without_members":          {noun: "group", ids: objectIDs, name: "display_name"},
	groupsType:                               {noun: "groups"},
	"azuread_user":                           {noun: "user", ids: objectIDs, name: "user_principal_name"},
	"azuread_users":                          {noun: "user", ids: objectIDs, name: "user_principal_name", list: "users"},
	"azuread_invitation":                     {noun: "user", ids: []string{"user_id"}, name: "user_email_address"},
	"azuread_named_location":                 {noun: "location", ids: objectIDs, name: "display_name"},
	"azuread_authentication_strength_policy": {noun: "authentication strength", ids: []string{"id"}, name: "display_name"},
	roleType:                                 {noun: "role", ids: []string{"template_id"}, name: "display_name"},
	"azuread_directory_roles":                {noun: "role", ids: []string{"template_id"}, name: "display_name", list: "roles"},
	"azuread_directory_role_templates":       {noun: "role", ids: []string{"object_id"}, name: "display_name", list: "role_templates"},
	"azuread_application":                    {noun: "application", ids: applicationIDs, name: "display_name"},
	"azuread_application_registration":       {noun: "application", ids: applicationIDs, name: "display_name"},
	"azuread_service_principal":              {noun: principalNoun, ids: applicationIDs, name: "display_name"},
	"azuread_service_principals":             {noun: principalNoun, ids: applicationIDs, name: "display_name", list: "service_principals"},
}

// addNames takes a resource or a data source. It also notes what each id is of.
func (p *Plan) addNames(typeName string, object attributes) {
	source, ok := nameSources[typeName]
	switch {
	case !ok:
	case typeName == groupsType:
		p.addGroupNames(object)
	case source.list != "":
		for _, element := range object[source.list].elements() {
			p.addName(source, element.members())
		}
	default:
		p.addName(source, object)
	}
}

// addGroupNames takes two lists that azuread fills in step.
func (p *Plan) addGroupNames(groups attributes) {
	ids, names := groups["object_ids"].elements(), groups["display_names"].elements()
	for i, id := range ids {
		group := attributes{"object_id": id}
		if len(names) == len(ids) {
			group["display_name"] = names[i]
		}
		p.addName(nameSources[groupType], group)
	}
}

// addName keeps a sensitive name as "", so that it is not looked up either.
func (p *Plan) addName(source nameSource, object attributes) {
	name := object[source.name]
	for _, attribute := range source.ids {
		id := object.id(attribute)
		switch {
		case id == "":
		case isMarked(name.sensitive):
			p.names[id] = ""
		case name.text() != "":
			p.names[id] = name.text()
		}
	}

	id := cmp.Or(object.ownID(), object.id("user_id"))
	switch {
	case id == "":
	case source.noun == "group":
		p.referents.Groups[id] = true
	case source.noun == "user":
		p.referents.Users[id] = true
	case source.noun == principalNoun:
		p.referents.Others[id] = true
	case source.noun == "role":
		p.roleTemplates[id] = object.id("template_id")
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

// withoutHiddenNames leaves a user only the id, if the plan has the name or the id as sensitive.
func withoutHiddenNames(log *signinlog.Log, names map[string]string) *signinlog.Log {
	shown := *log
	shown.Users = slices.Clone(log.Users)
	for i, user := range shown.Users {
		if name, isNamed := names[user.ID]; isNamed && name == "" {
			shown.Users[i].Name = ""
		}
	}
	return &shown
}
