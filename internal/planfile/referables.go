package planfile

import (
	"bytes"
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/report"
)

// referable is a change to something that policies can refer to, which can open or close access too. It is not judged.
type referable struct {
	address string
	// id is that of its group or role. It is "" for what exists for policies only.
	id string
}

// referableIDs say, by azuread's type, which attribute has that id.
var referableIDs = map[string]string{
	"azuread_named_location":                 "",
	"azuread_authentication_strength_policy": "",
	"azuread_group":                          "object_id",
	"azuread_group_without_members":          "object_id",
	"azuread_group_member":                   "group_object_id",
	"azuread_directory_role_assignment":      "role_id",
}

func (p *Plan) addReferable(rc *resourceChange, before, after tree) {
	attribute, ok := referableIDs[rc.Type]
	if !ok || rc.Change.Actions.NoOp() {
		return
	}
	if attribute == "" {
		p.referables = append(p.referables, referable{address: rc.Address})
		return
	}
	// No policy can name a new group, unless that policy changes too.
	for _, side := range []tree{before, after} {
		if id := policy.BareID(side.members()[attribute].text()); policy.IsID(id) {
			p.referables = append(p.referables, referable{address: rc.Address, id: strings.ToLower(id)})
		}
	}
}

// addUnjudged lists the referables, but gives only a note to groups and roles that none of the policies names.
func (p *Plan) addUnjudged(doc *report.Document, policies []*policy.Policy) {
	if p.referables == nil {
		return
	}
	var text []byte
	for _, known := range policies {
		text = append(text, bytes.ToLower(known.JSON())...)
	}

	someAreUnnamed := false
	for _, r := range p.referables {
		if bytes.Contains(text, []byte(r.id)) {
			doc.Referables = append(doc.Referables, r.address)
		} else {
			someAreUnnamed = true
		}
	}
	doc.Referables = slices.Compact(doc.Referables)
	if someAreUnnamed {
		doc.Notes = append(doc.Notes, "The plan changes groups or roles that no policy which was read names itself. Nested groups were not followed.")
	}
}

// addStrength takes what a custom authentication strength allows, if that stays as it is. A change to it is not judged.
func (p *Plan) addStrength(rc *resourceChange, before, after tree) {
	if rc.Type != "azuread_authentication_strength_policy" {
		return
	}
	allowed := func(side tree) (combinations []string) {
		list := side.members()["allowed_combinations"]
		for _, methods := range list.elements() {
			if isMarked(methods.unknown) || isMarked(methods.sensitive) {
				return nil
			}
			combinations = append(combinations, policy.ParseFlags(methods.text()).String())
		}
		return slices.Sorted(slices.Values(combinations))
	}

	// A strength that is deleted allows what it did for as long as a policy can name it.
	was := allowed(before)
	if was != nil && (isNull(after.value) || slices.Equal(was, allowed(after))) {
		p.strengths[strings.ToLower(policy.BareID(before.members()["id"].text()))] = &policy.Strength{Combinations: was}
	}
}
