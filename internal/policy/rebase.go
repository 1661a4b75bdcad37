package policy

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
)

// ErrConflict means that someone changed the policy after the plan was made.
var ErrConflict = errors.New("the policy was changed after this plan was made")

// CheckFilterUnchanged fails if live's filter is neither the one that the plan
// saw nor the one that it wants.
func CheckFilterUnchanged(live *Policy, seen, wanted *devicefilter.Filter) error {
	if now := live.DeviceFilter(); !devicefilter.SameFilter(now, seen) && !devicefilter.SameFilter(now, wanted) {
		return fmt.Errorf("%w, so nothing was written. Its device filter:\n\n  at plan: %s\n  now:     %s\n\nRun terraform plan again to review that change", ErrConflict, seen, now)
	}
	return nil
}

// Rebase returns the writes that make the step from prior to planned on live.
// It fails rather than overwrite what someone else has changed since.
func Rebase(prior, planned, live *Policy) ([]Change, error) {
	// The plan's preview and guards rest on the filter also when it is not written.
	blocksOrEnables := planned.Enforced() && (planned.Blocks() || !prior.Enforced())
	matters := blocksOrEnables || !devicefilter.SameFilter(prior.DeviceFilter(), planned.DeviceFilter())
	if err := CheckFilterUnchanged(live, prior.DeviceFilter(), planned.DeviceFilter()); err != nil && matters {
		return nil, err
	}
	prior.KeepUnknown(live)
	planned.KeepUnknown(live)
	document := encode(live)
	var changes []Change
	for _, change := range Diff(prior, planned) {
		switch now := at(document, change.Path); {
		case isAboutOperator(change): // it comes last
			return rebaseOperator(changes, change, live)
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
