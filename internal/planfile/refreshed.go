package planfile

import (
	"slices"

	"terraform-provider-entra/internal/finding"
)

// instance is an object in state. deposed is "" for the current one.
type instance struct{ address, deposed string }

// before is the object as the refresh found it. Terraform 1.11 plans a resource that has left the
// configuration before it refreshes it, so the change has the values of the last apply.
func (r *reading) before(e *entry) tree {
	refreshed, ok := r.refreshed[e.instance()]
	if ok && isNull(e.change.After) {
		return refreshed
	}
	return e.change.before()
}

// differingMembers returns the names whose text differs between two objects.
func differingMembers(was, now tree) (names []string) {
	former := was.members()
	for name, value := range now.members() {
		if value.text() != former[name].text() {
			names = append(names, name)
		}
	}
	return names
}

// isStaleFilter reports whether the change has another filter than the refresh found. The provider then refuses to destroy it.
func isStaleFilter(c *change, refreshed tree) bool {
	differing := differingMembers(tree{value: c.Before}, refreshed)
	isKept := refreshed.members()["on_destroy"].text() == "keep"
	return !isKept && (slices.Contains(differing, "rule") || slices.Contains(differing, "mode"))
}

var staleFilterFinding = finding.Finding{
	Severity: finding.Warning, Code: finding.Unchecked, Summary: "The apply may stop at this filter",
	Detail: "The filter has changed since the last apply, and Terraform planned to destroy the old one, which the provider refuses. " +
		"The rest of the plan would be applied without it, and that was not judged. Run terraform apply -refresh-only, and then plan again.",
}

// driftedTags names the attributes of a tags resource that someone else has set since the last apply.
func driftedTags(c *change) []string {
	return differingMembers(attributesOf(tree{value: c.Before}), attributesOf(tree{value: c.After}))
}

func attributesOf(tags tree) tree { return tags.members()["attributes"] }

// givesUpAny reports whether a tags resource gives up one of the named attributes that has a value.
func givesUpAny(names []string, before, after tree) bool {
	if names == nil {
		return false
	}
	held, kept := attributesOf(before).members(), attributesOf(after).members()
	isSameDevice := before.members()["id"].text() == after.members()["id"].text()
	return slices.ContainsFunc(names, func(name string) bool {
		_, isKept := kept[name]
		return held[name].text() != "" && (!isKept || !isSameDevice)
	})
}

var driftedTagFinding = finding.Finding{
	Severity: finding.Warning, Code: finding.Unchecked, Summary: "A tag that has drifted was counted as staying",
	Detail: "The provider clears it after all if it is back at the value that the resource last wrote. A plan file does not show that value. " +
		"The output of terraform plan says whether the tag stays, and which device moves.",
}
