package policy

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Change sets the property at a dotted path.
type Change struct {
	Path          string
	before, value json.RawMessage
}

// The paths of a policy's parts.
const (
	StatePath   = "state"
	DevicesPath = "conditions.devices"
	GrantPath   = "grantControls"

	rulePath = DevicesPath + ".deviceFilter.rule"
)

// sentWhole names the objects that mean nothing in part. Graph merges all
// others, so only their changed members are sent.
var sentWhole = []string{
	"devices", "applicationFilter", "servicePrincipalFilter", "externalTenants", "authenticationStrength",
	"applicationEnforcedRestrictions", "cloudAppSecurity", "persistentBrowser", "signInFrequency",
}

// Diff lists what must be written to turn one normalized policy into another.
func Diff(from, to *Policy) []Change {
	return withOperator(diff("", encode(from), encode(to)), from, to)
}

func diff(path string, before, after json.RawMessage) []Change {
	if alike(path, before, after, false) {
		return nil
	}
	was, now := members(before), members(after)
	if was == nil || now == nil || slices.Contains(sentWhole, path[strings.LastIndexByte(path, '.')+1:]) {
		return []Change{{path, before, replacing(before, after)}}
	}
	var changes []Change
	names := slices.AppendSeq(slices.Collect(maps.Keys(was)), maps.Keys(now))
	slices.Sort(names)
	for _, name := range slices.Compact(names) {
		changes = append(changes, diff(child(path, name), was[name], now[name])...)
	}
	return changes
}

// replacing returns after, with what it drops from before cleared explicitly:
// Graph keeps whatever a PATCH leaves out.
func replacing(before, after json.RawMessage) json.RawMessage {
	now := members(after)
	switch {
	case after == nil && bytes.HasPrefix(before, []byte("[")):
		return json.RawMessage("[]")
	case after == nil && string(before) == "true":
		return json.RawMessage("false")
	case after == nil:
		return json.RawMessage("null")
	case now == nil:
		return after
	}
	for name, old := range members(before) {
		// The type for all tenants has no members property, not even an empty one.
		if name != "members" || string(now["membershipKind"]) != `"all"` {
			now[name] = replacing(old, now[name])
		}
	}
	return encode(now)
}

// PatchBody returns the request that makes the changes.
func PatchBody(changes []Change) json.RawMessage {
	body := json.RawMessage("{}")
	for _, change := range changes {
		body = setAt(body, change.Path, change.value)
	}
	return body
}

// Unmet returns the paths at which a policy does not show the changes.
func Unmet(p *Policy, changes []Change) []string {
	var paths []string
	document := encode(p)
	for _, change := range changes {
		isMoot := isAboutOperator(change) && !p.OperatorMatters()
		if !isMoot && !alike(change.Path, at(document, change.Path), change.value, true) {
			paths = append(paths, change.Path)
		}
	}
	return paths
}

// CheckNeighbours verifies that Graph merged a nested object, as it is reported
// to, and did not empty the members that the PATCH left out.
func CheckNeighbours(before, after *Policy, changes []Change) error {
	parent := func(c Change) string { return c.Path[:max(0, strings.LastIndexByte(c.Path, '.'))] }
	for _, other := range Diff(before, after) {
		ours := slices.ContainsFunc(changes, func(c Change) bool { return c.Path == other.Path })
		beside := slices.ContainsFunc(changes, func(c Change) bool { return parent(c) == parent(other) })
		if !ours && beside && isEmpty(other.value) && parent(other) != "" && parent(other) != "conditions" {
			return fmt.Errorf("the write succeeded, but %s, which it did not name, is now empty. Check the policy, and run terraform apply to restore it", other.Path)
		}
	}
	return nil
}

// With returns a copy of the policy with the changes made.
func (p *Policy) With(changes []Change) *Policy {
	if len(changes) == 0 {
		return p
	}
	document := encode(p)
	for _, change := range changes {
		document = setAt(document, change.Path, change.value)
	}
	changed := p.reread(document)

	// Removing a block removes the unmodelled settings in it too.
	dropped := p.UnsupportedDroppedBy(changes)
	if dropped != nil {
		changed.Unmodelled = slices.DeleteFunc(slices.Clone(p.Unmodelled), func(path string) bool { return slices.Contains(dropped, path) })
	}
	return changed
}

func (p *Policy) clone() *Policy { return p.reread(encode(p)) }

func (p *Policy) reread(document json.RawMessage) *Policy {
	changed := &Policy{ID: p.ID, Unmodelled: p.Unmodelled, Awaited: p.Awaited}
	if err := json.Unmarshal(document, changed); err != nil {
		panic(err) // every part of the document came from a Policy
	}
	changed.Normalize()
	if changed.StrengthID() == p.StrengthID() {
		changed.strength = p.strength
	}
	return changed
}

// Differences returns the paths at which stored says something else than wanted.
func Differences(wanted, stored *Policy) []string { return Unmet(stored, Diff(stored, wanted)) }

// DifferencesInEffect leaves out the name.
func DifferencesInEffect(a, b *Policy) []string {
	return slices.DeleteFunc(Differences(a, b), func(path string) bool { return path == "displayName" })
}

// Untouched returns the paths of the changes at which after is still as before was, and not as wanted.
func Untouched(before, after *Policy, changes []Change) []string {
	was, now := encode(before), encode(after)
	return slices.DeleteFunc(Unmet(after, changes), func(path string) bool { return !alike(path, at(was, path), at(now, path), true) })
}

// MayBeRespelt reports whether Graph could have taken the changes at the paths, and
// stored them in the words that it had. A removal, a state or a filter has no other words.
func MayBeRespelt(changes []Change, paths []string) bool {
	return !slices.ContainsFunc(changes, func(c Change) bool {
		isRemoval := isEmpty(c.value) && !Overlaps(c.Path, "conditions.users")
		hasOneSpelling := isRemoval || c.Path == StatePath || Overlaps(c.Path, DevicesPath)
		return hasOneSpelling && slices.Contains(paths, c.Path)
	})
}
