package graph

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"terraform-provider-entra/internal/devicefilter"
)

// Change sets the property at a dotted path.
type Change struct {
	Path          string
	before, value json.RawMessage
}

const (
	devicesPath = "conditions.devices"
	rulePath    = devicesPath + ".deviceFilter.rule"
)

// sentWhole names the objects that mean nothing in part. Graph merges all
// others, so only their changed members are sent.
var sentWhole = []string{
	"devices", "applicationFilter", "servicePrincipalFilter", "externalTenants", "authenticationStrength",
	"applicationEnforcedRestrictions", "cloudAppSecurity", "persistentBrowser", "signInFrequency",
}

type object = map[string]json.RawMessage

// encode is for this package's own types, which always marshal.
func encode[T any](value T) json.RawMessage {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic(err)
	}
	return encoded
}

// members returns nil for anything but an object.
func members(raw json.RawMessage) object {
	var o object
	if len(raw) > 0 && raw[0] == '{' {
		_ = json.Unmarshal(raw, &o) // raw is part of a valid document
	}
	return o
}

func at(raw json.RawMessage, path string) json.RawMessage {
	for name := range strings.SplitSeq(path, ".") {
		raw = members(raw)[name]
	}
	return raw
}

func isEmpty(raw json.RawMessage) bool {
	return slices.Contains([]string{"", "null", "[]", "false", `""`}, string(raw))
}

func child(path, name string) string { return strings.TrimPrefix(path+"."+name, ".") }

// canonical writes a value so that order, repeats and the case of ids make no
// difference; if respelt, nor does the spelling of the device rule.
func canonical(path string, raw json.RawMessage, respelt bool) string {
	if isEmpty(raw) {
		return ""
	}
	var parts []string
	switch raw[0] {
	case '{':
		for name, value := range members(raw) {
			if text := canonical(child(path, name), value, respelt); text != "" {
				parts = append(parts, name+":"+text)
			}
		}
	case '[':
		var elements []json.RawMessage
		_ = json.Unmarshal(raw, &elements) // raw is part of a valid document
		for _, element := range elements {
			parts = append(parts, strings.ToLower(canonical(path, element, respelt)))
		}
	case '"':
		var text string
		_ = json.Unmarshal(raw, &text) // likewise
		return fmt.Sprintf("%q", canonicalText(path, norm.NFC.String(text), respelt))
	default:
		return string(raw)
	}
	slices.Sort(parts)
	return "{" + strings.Join(slices.Compact(parts), ",") + "}"
}

func canonicalText(path, text string, respelt bool) string {
	switch {
	case path == rulePath && respelt:
		if rule := devicefilter.ParseStored(text); rule != nil {
			return rule.String()
		}
	case devicefilter.IsGUID(text) && path != "displayName":
		return strings.ToLower(text)
	}
	if strings.HasSuffix(path, "Filter.rule") {
		return devicefilter.Normalize(text)
	}
	return text
}

func alike(path string, a, b json.RawMessage, respelt bool) bool {
	return bytes.Equal(a, b) || canonical(path, a, respelt) == canonical(path, b, respelt)
}

// Equivalent reports whether two normalized policies say the same.
func Equivalent(a, b *Policy) bool { return alike("", encode(a), encode(b), true) }

// Diff lists what must be written to turn one normalized policy into another.
func Diff(from, to *Policy) []Change { return diff("", encode(from), encode(to)) }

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

func patchBody(changes []Change) json.RawMessage {
	body := json.RawMessage("{}")
	for _, change := range changes {
		body = setAt(body, change.Path, change.value)
	}
	return body
}

func setAt(raw json.RawMessage, path string, value json.RawMessage) json.RawMessage {
	o := object{}
	maps.Copy(o, members(raw))
	name, rest, deeper := strings.Cut(path, ".")
	if deeper {
		value = setAt(o[name], rest, value)
	}
	o[name] = value
	return encode(o)
}

// unmet returns the paths at which a policy does not show the changes.
func unmet(p *Policy, changes []Change) []string {
	var paths []string
	document := encode(p)
	for _, change := range changes {
		if !alike(change.Path, at(document, change.Path), change.value, true) {
			paths = append(paths, change.Path)
		}
	}
	return paths
}

// ErrConflict means that someone changed the policy after the plan was made.
var ErrConflict = errors.New("the policy was changed after this plan was made")

// CheckFilterUnchanged fails if live's filter is neither the one that the plan
// saw nor the one that it wants.
func CheckFilterUnchanged(live *Policy, seen, wanted *Filter) error {
	if now := live.DeviceFilter(); !SameFilter(now, seen) && !SameFilter(now, wanted) {
		return fmt.Errorf("%w, so nothing was written. Its device filter:\n\n  at plan: %s\n  now:     %s\n\nRun terraform plan again to review that change", ErrConflict, seen, now)
	}
	return nil
}

// Rebase returns the writes that make the step from prior to planned on live.
// It fails rather than overwrite what someone else has changed since.
func Rebase(prior, planned, live *Policy) ([]Change, error) {
	// The plan's preview and guards rest on the filter also when it is not written.
	matters := !SameFilter(prior.DeviceFilter(), planned.DeviceFilter()) || planned.Enforced() && (planned.Blocks() || !prior.Enforced())
	if err := CheckFilterUnchanged(live, prior.DeviceFilter(), planned.DeviceFilter()); err != nil && matters {
		return nil, err
	}
	prior.KeepUnknown(live)
	planned.KeepUnknown(live)
	document := encode(live)
	var changes []Change
	for _, change := range Diff(prior, planned) {
		switch now := at(document, change.Path); {
		case alike(change.Path, now, change.value, false):
		case !alike(change.Path, now, change.before, true) && !alike(change.Path, now, change.value, true):
			return nil, fmt.Errorf("%w, at %s, so nothing was written. Run terraform plan again to review that change", ErrConflict, change.Path)
		case bytes.Contains(change.value, []byte("unknownFutureValue")):
			return nil, fmt.Errorf("%s holds a value that Graph hides as unknownFutureValue, which writing it would lose. Make this change in the portal", change.Path)
		case change.Path == "sessionControls" && isEmpty(change.value) && live.hasOtherSessionControls():
			changes = append(changes, diff(change.Path, now, json.RawMessage("{}"))...)
		default:
			changes = append(changes, change)
		}
	}
	return changes, nil
}

// hasOtherSessionControls reports whether one that the provider does not manage is on.
func (p *Policy) hasOtherSessionControls() bool {
	managed := members(encode(p.SessionControls))
	for name, control := range members(at(p.raw, "sessionControls")) {
		if managed[name] == nil && !strings.Contains(name, "@") && !isEmpty(control) && string(members(control)["isEnabled"]) != "false" {
			return true
		}
	}
	return false
}
