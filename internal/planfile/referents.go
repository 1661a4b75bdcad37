package planfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

// referentReader understands one of azuread's types for something that policies refer to.
type referentReader struct {
	// hold adds an object, as it is today, to the directory. It may be nil.
	hold func(*Plan, attributes)
	// read says what a change does.
	read func(*Plan, sides) referentEdit
	// shown are the attributes that a review shows.
	shown []string
}

const (
	groupType  = "azuread_group"
	memberType = "azuread_group_member"
)

var groupTypes = []string{groupType, "azuread_group_without_members"}

var groupReader = referentReader{holdGroup, readGroup, []string{"display_name", "members", "dynamic_membership"}}

var referentReaders = map[string]referentReader{
	"azuread_named_location":                 {holdLocation, readLocation, []string{"display_name", "ip", "country"}},
	"azuread_authentication_strength_policy": {holdStrength, readStrength, []string{"display_name", "allowed_combinations"}},

	groupType:                       groupReader,
	"azuread_group_without_members": groupReader,
	"azuread_user":                  {nil, readUser, nil},

	memberType:                          link{referent.Group, "group_object_id", "member_object_id"}.reader(),
	"azuread_directory_role_assignment": link{referent.Role, "role_id", "principal_object_id"}.reader(),
	"azuread_directory_role_member":     link{referent.Role, "role_object_id", "member_object_id"}.reader(),

	"azuread_directory_role_eligibility_schedule_request":  link{referent.Role, "role_definition_id", "principal_id"}.timedReader(),
	"azuread_privileged_access_group_assignment_schedule":  link{referent.Group, "group_id", "principal_id"}.timedReader(),
	"azuread_privileged_access_group_eligibility_schedule": link{referent.Group, "group_id", "principal_id"}.timedReader(),
}

// attributes are an object's, by name. They are nil if it does not exist.
type attributes map[string]tree

func attributesIn(object tree) attributes {
	if isNull(object.value) {
		return nil
	}
	return object.members()
}

// id returns the GUID in the first of the named attributes that has one, in lower case; or "".
func (a attributes) id(names ...string) string {
	for _, name := range names {
		if id := policy.BareID(a[name].text()); policy.IsID(id) {
			return strings.ToLower(id)
		}
	}
	return ""
}

func (a attributes) ownID() string { return a.id("object_id", "id") }

// sides are an object before and after a change.
type sides struct {
	address       string
	before, after attributes
	// isReplaced is true if after is another object than before.
	isReplaced bool
	// knownAs, unless it is "", stands in for an id that is not known until apply.
	knownAs string
}

// referentEdit is what a resource does to what policies refer to.
type referentEdit struct {
	changes  []referent.Change
	findings []finding.Finding
	remarks  []string
	// unjudged is nil if the changes say all that the resource does.
	unjudged *report.Unjudged
}

// referentResource is a resource that changes a referent, or may.
type referentResource struct {
	referentEdit
	address, action string
	values          []report.Value
}

// holdReferent takes a resource or a data source, as it is today.
func (p *Plan) holdReferent(typeName string, object attributes) {
	reader, ok := referentReaders[typeName]
	if !ok || object == nil {
		return
	}
	p.addSecretsOf(reader, object)
	if reader.hold != nil {
		reader.hold(p, object)
	}
}

// addSecretsOf leaves out a location's ranges, which may be many: its IsSensitive hides them.
func (p *Plan) addSecretsOf(reader referentReader, object attributes) {
	var marks sensitivity
	for _, name := range reader.shown {
		if !slices.Contains([]string{"ip", "country", "allowed_combinations", "dynamic_membership"}, name) {
			marks.walk(name, object[name])
		}
	}
	p.secrets = append(p.secrets, marks.secrets...)
}

// addReferent takes a managed resource's change. What is forgotten stays as it is.
func (p *Plan) addReferent(e *entry, before, after attributes) {
	reader, ok := referentReaders[e.typeName]
	if !ok || !e.change.writes() {
		return
	}

	p.addSecretsOf(reader, after)
	s := sides{address: e.address, before: before, after: after, isReplaced: e.change.Actions.Replace()}
	r := referentResource{referentEdit: reader.read(p, s), address: e.shownAddress(), action: e.action()}
	if r.changes == nil && r.unjudged == nil && r.findings == nil {
		return
	}

	shown := func(object attributes) attributes {
		object = maps.Clone(object)
		maps.DeleteFunc(object, func(name string, _ tree) bool { return !slices.Contains(reader.shown, name) })
		return object
	}
	r.values = changedValues(e.typeName, shown(before), shown(after), false)
	p.referentResources = append(p.referentResources, r)
}

// nextNewID starts like every id that is made up.
func (p *Plan) nextNewID() string {
	p.newIDs++
	return fmt.Sprintf("ffffffff-0001-4000-8000-%012x", p.newIDs)
}
