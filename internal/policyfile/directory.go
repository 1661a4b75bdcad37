package policyfile

import (
	"encoding/json"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/referent"
)

// directory is the exported objects that policies refer to.
type directory struct {
	referents referent.Directory
	// names and placeholders are by id.
	names, placeholders map[string]string
	idsByName           map[kindAndName][]string
}

type kind uint8

const (
	// unsorted is what a list refers to that no export names, such as terms of use.
	unsorted kind = iota
	// group is also whatever has only an id and a name.
	group
	user
	application
	location
	strength
)

type kindAndName struct {
	kind kind
	name string
}

func newDirectory() *directory {
	return &directory{referents: referent.NewDirectory(), names: map[string]string{}, placeholders: map[string]string{}, idsByName: map[kindAndName][]string{}}
}

func kindOf(o object) kind {
	switch {
	case o.hasAny("userPrincipalName"):
		return user
	case o.hasAny("appId"):
		return application
	case o.hasAny("ipRanges", "countriesAndRegions"), strings.Contains(o.text("@odata.type"), "NamedLocation"):
		return location
	case o.hasAny("allowedCombinations"):
		return strength
	}
	return group
}

func (d *directory) add(o object) {
	k, written := kindOf(o), o.text("id")
	if k == application {
		written = o.text("appId")
	}
	id := strings.ToLower(policy.BareID(written))
	if !policy.IsID(id) {
		id = madeUpID(id)
	}

	d.names[id] = o.name()
	for _, name := range []string{o.name(), o.text("displayName")} {
		key := kindAndName{k, plainName(name)}
		if !slices.Contains(d.idsByName[key], id) {
			d.idsByName[key] = append(d.idsByName[key], id)
		}
	}
	d.addContents(id, o)
}

// plainName drops the marks around a placeholder.
func plainName(text string) string { return strings.ToLower(strings.Trim(text, " <>{}[]%$")) }

// find returns "" unless just one object has the name.
func (d *directory) find(k kind, name string) string {
	ids := d.idsByName[kindAndName{k, plainName(name)}]
	if len(ids) != 1 {
		return ""
	}
	return ids[0]
}

func (d *directory) isAmbiguous(k kind, name string) bool {
	return len(d.idsByName[kindAndName{k, plainName(name)}]) > 1
}

// addContents keeps nothing of what a location or a strength holds if the files disagree on that.
func (d *directory) addContents(id string, o object) {
	var l policy.NamedLocation
	if json.Unmarshal(encoded(o), &l) == nil && !l.IsEmpty() {
		l.ID = id
		if earlier := d.referents.Locations[id]; earlier != nil && !earlier.IsLike(&l) {
			l = policy.NamedLocation{ID: id}
		}
		d.referents.Locations[id] = &l
	}

	if s := policy.DecodeStrength(encoded(o)); s != nil {
		d.addStrength(id, s)
	}
}

// addStrength also takes the copy that comes with a policy.
func (d *directory) addStrength(id string, s *policy.Strength) {
	if earlier := d.referents.Strengths[id]; earlier != nil && !earlier.IsLike(s) {
		s = &policy.Strength{Name: s.Name}
	}
	d.referents.Strengths[id] = s
}

// disputedStrengths returns their names.
func (d *directory) disputedStrengths() (names []string) {
	for _, s := range d.referents.Strengths {
		if s.Combinations == nil {
			names = append(names, prose.Quote(s.Name))
		}
	}
	slices.Sort(names)
	return names
}
