package report

import (
	"fmt"
	"time"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

const narrowOrRaise = "Narrow the change, or raise the limit if it is intended."

func devicesInScopeDetail(v review.Verdict, b guard.DevicesInScope) string {
	return paragraphs("Of "+title(b.Policy)+":", exposedList(b, "would be in scope"),
		sentences(growthWords(b.Growth), adviceOn(v.Subject), "To go on, change the rule or the devices, or take them out of protected_device_ids."))
}

func growthWords(g analysis.Growth) string {
	var gains []string
	for _, gain := range []struct {
		holds bool
		name  string
	}{{g.Users, "users"}, {g.Applications, "applications"}, {g.OtherConditions, "wider conditions"}, {g.Controls, "stricter controls"}} {
		if gain.holds {
			gains = append(gains, gain.name)
		}
	}
	if gains == nil {
		return ""
	}
	return "The policy gains " + prose.JoinWords(gains, "and") + "."
}

// exposedList takes the words for a device that is surely in scope.
func exposedList(b guard.DevicesInScope, inScope string) string {
	return shortList(mapped(b.Devices, func(d guard.ExposedDevice) string {
		if d.Why == guard.IsNotInFleet {
			return d.ID + " is not in the fleet (give the deviceId, not the object id)"
		}

		label := deviceName(d.Device) + " (" + d.ID + ") "
		switch filter := b.Policy.DeviceFilter(); {
		case d.Why == guard.IsDisabled:
			return label + inScope + ": it is disabled, so it shows no identity and counts as unregistered"
		case d.Why == guard.IsInScope && filter == nil:
			return label + inScope + ": the policy has no device filter"
		case d.Why == guard.IsInScope:
			return label + inScope + ": " + filter.Parsed().Explain(d.Device)
		}
		return label + "might be in scope: " + doubtsOnDevices[d.Why]
	}))
}

var doubtsOnDevices = map[guard.Exposure]string{
	guard.IsListedTwice: "it is listed twice, with different values",
	guard.IsUncertain:   "Microsoft does not document its case",
	guard.AwaitsTag:     "a tag of it, or the device that the tag is for, is not known until apply",
	guard.MayBeRetagged: "the plan tags a device that is not known until apply, which could be this one",
}

func tooManyDevicesDetail(v review.Verdict, b guard.TooManyDevices) string {
	verb := "enter"
	if b.Leave {
		verb = "leave"
	}
	return fmt.Sprintf("Of %s: %s would %s scope (%s), and %s is %d. %s",
		title(b.Policy), prose.Counted(b.Rows.Count(), "device"), verb, impact.Names(b.Fleet, b.Rows), v.Guard.Setting(), b.Limit, narrowOrRaise)
}

func tooManyUsersDetail(v review.Verdict, b guard.TooManyUsers, now time.Time) string {
	users := b.Replay.BlockedAtWorst()
	verb := "would be"
	if len(users) > len(b.Replay.Blocked) {
		verb = "would or might be"
	}
	count := fmt.Sprintf("Of %s: %s %s newly blocked (%s), and %s is %d.",
		title(b.Policy), prose.Counted(len(users), "user"), verb, b.Replay.UserNames(users), v.Guard.Setting(), b.Limit)
	return paragraphs(count, block(b.Replay.Lines(now)), sentences(adviceOn(v.Subject), narrowOrRaise))
}

func uncountedWords(gap guard.Uncounted) (summary, detail string) {
	var lines []string
	if gap.Moves.UnregisteredEnter() {
		lines = append(lines, "Unregistered devices enter scope, and with them every sign-in that shows no device identity. No listing can count those.")
	}
	if rows := gap.Moves.MightEnter(); rows.Count() > 0 {
		lines = append(lines, fmt.Sprintf("Uncertain: %s might enter scope, as Microsoft does not document their case: %s.",
			prose.Counted(rows.Count(), "device"), impact.Names(gap.Moves.Fleet, rows)))
	}
	return "max_newly_in_scope cannot count all that enters " + gap.Policy.QuotedName(), joined(lines, "\n")
}
