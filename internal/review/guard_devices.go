package review

import (
	"errors"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// scopeChange is a step of one policy and of the tags, for that policy's own guards.
type scopeChange struct {
	transition
	// was and now give the tags.
	was, now view
	// retagged holds the tags that differ between the two.
	retagged inventory.Tags
	guards   Guards
	advice   string
	// onlyDevice, if set, is the one protected device that the step can have moved.
	onlyDevice string
	// judgedAgain is true if the guards' resource is planned again during apply.
	judgedAgain bool
	// quiet leaves out warnings, for a state that is only passed through.
	quiet bool
}

// guardDevices never stands in the way of switching a policy off.
func (j *judgement) guardDevices(c scopeChange) {
	if c.after == nil || c.disables() || c.after.UnreadAt("conditions.devices.deviceFilter") != nil {
		return
	}
	j.guardProtected(c)
	j.guardLimits(c)
	j.guardBlockedUsers(c)
}

func (j *judgement) cannotCheckScope(c scopeChange, guard string, why error) {
	summary := "The guards on " + c.after.QuotedName() + " cannot be checked"
	if j.options.PlanOnly {
		j.warn(codeUnchecked, summary, "This review did not check "+guard+", which the provider's own plan does. "+prose.Sentence(why))
		return
	}
	j.refuse(codeUnchecked, summary, stopsBecauseOf(guard, why))
}

// isAtStake reports whether the step could put the device in scope, or ask more of it there.
func (c scopeChange) isAtStake(id string, policyMoves bool) bool {
	if policyMoves || slices.Contains(c.guards.NewlyProtected, id) {
		return true
	}
	own := unplaced(c.retagged)
	for a := devicefilter.ExtensionAttribute1; a < devicefilter.AttributeCount; a++ {
		tag := inventory.Tag{DeviceID: id, Attribute: a}
		if value, ok := c.retagged[tag]; ok {
			own[tag] = value
		}
	}
	return enforced(c.after) && tests(c.after, own)
}

func (j *judgement) guardProtected(c scopeChange) {
	from, to := c.sides()
	gains := c.gains()
	if slices.Equal(gains, []string{policy.GainsDeviceRegistration}) {
		gains = nil // a flow condition frees nearly every sign-in of a device that is in scope
	}
	policyMoves := c.filterChanges() || c.enables() || gains != nil

	var worse, broken []string
	for _, id := range c.guards.ProtectedDeviceIDs {
		if c.onlyDevice != "" && id != c.onlyDevice && !isSomeDevice(c.onlyDevice) {
			continue
		}
		atStake := c.isAtStake(id, policyMoves)
		if !atStake && (j.writing || c.quiet || !enforced(c.after)) {
			continue
		}

		read, err := j.readDevice(id, len(c.guards.ProtectedDeviceIDs))
		// No write checks what only tags do to the device, so that must not rest on an old export.
		onlyTags := !policyMoves && !slices.Contains(c.guards.NewlyProtected, id)
		if err == nil && onlyTags && (atStake || read.Device == nil || to.Covers(c.now.device(read.Device)) != access.No) {
			read = j.preferGraph(id, read)
		}
		if err == nil {
			err = read.proves(to)
		}
		if err != nil && atStake {
			j.cannotCheckScope(c, "protected_device_ids", err)
			return
		}
		if err != nil {
			j.warnOnce(codeUnchecked, "protected_device_ids was not checked on "+c.after.QuotedName(), prose.Sentence(err))
			return
		}

		// A device that is newly protected, or whose policy asks more of it, starts with a clean slate.
		cleanSlate := slices.Contains(c.guards.NewlyProtected, id) || from == nil || gains != nil
		problem, isWorse := c.judgeProtected(id, read, cleanSlate, from, to)
		if problem != "" && isWorse && atStake {
			worse = append(worse, problem)
		} else if problem != "" {
			broken = append(broken, problem)
		}
	}

	name := c.after.QuotedName()
	switch {
	case worse != nil:
		j.refuse(codeProtectedDevices, "protected_device_ids stops "+j.subject, "Of "+c.title()+":\n\n"+indented(worse)+"\n\n"+gaining(gains)+c.advice+
			"To go on, change the rule or the devices, or take them out of protected_device_ids.")
	case broken != nil && !j.writing && !c.quiet:
		j.warnOnce(codeProtectedDevices, "protected_device_ids is broken already on "+name, strings.ReplaceAll(indented(broken), " would be in scope", " is in scope")+"\n\n"+brokenAlready)
	}
}

func gaining(gains []string) string {
	if gains == nil {
		return ""
	}
	return "The policy gains " + prose.JoinWords(gains, "and") + ". "
}

// judgeProtected returns what is wrong with a protected device, or "".
func (c scopeChange) judgeProtected(id string, read deviceRead, cleanSlate bool, from, to *impact.Filter) (problem string, isWorse bool) {
	if read.Device == nil {
		// A device that has since been deleted must not stand in the way of narrowing the policy.
		return id + " is not in the fleet (give the deviceId, not the object id)", cleanSlate || from != to && !to.Within(*from)
	}

	d := c.now.device(read.Device)
	now := to.Covers(d)
	switch {
	case to.HasUnknownTag(d) && c.judgedAgain:
		return "", false
	case to.HasUnknownTag(d):
		now, problem = access.Unknown, " might be in scope: a tag of it, or the device that the tag is for, is not known until apply. "+applyItFirst
	case now == access.No && mightEnter(to, d, unplaced(c.retagged)):
		now, problem = access.Unknown, " might be in scope: the plan tags a device that is not known until apply, which could be this one. "+applyItFirst
	case now == access.Unknown:
		problem = " might be in scope: Microsoft does not document its case"
	case now == access.Yes && to.Rule != nil:
		problem = " would be in scope: " + to.Rule.Explain(d)
	case now == access.Yes:
		problem = " would be in scope: the policy has no device filter"
	case read.conflicting:
		now, problem = access.Unknown, " might be in scope: it is listed twice, with different values"
	default:
		return "", false
	}

	if cleanSlate || read.conflicting || read.proves(from) != nil {
		return label(d) + problem, true
	}
	return label(d) + problem, now > from.Covers(c.was.device(read.Device))
}

func (j *judgement) guardLimits(c scopeChange) {
	// A new policy that is not enforced moves nobody; enabling it will count them all.
	checksIn := c.guards.MaxNewlyInScope != nil && (c.enables() || c.filterChanges() && c.before != nil)
	checksOut := c.guards.MaxNewlyOutOfScope != nil && enforced(c.before) && enforced(c.after) && (c.filterChanges() || tests(c.after, c.retagged))
	if !checksIn && !checksOut {
		return
	}

	moves, err := j.measureForGuard(c)
	if err != nil {
		var names []string
		if checksIn {
			names = append(names, "max_newly_in_scope")
		}
		if checksOut {
			names = append(names, "max_newly_out_of_scope")
		}
		j.cannotCheckScope(c, prose.JoinWords(names, "and"), err)
		return
	}

	of := "Of " + c.title() + ": "
	if checksIn {
		if err := moves.CheckEntering(*c.guards.MaxNewlyInScope); err != nil {
			j.refuse(codeEntering, "max_newly_in_scope stops "+j.subject, of+err.Error()+".")
		} else if uncounted := moves.Uncounted(); uncounted != nil && !j.writing && !c.quiet {
			j.warnOnce(codeEntering, "max_newly_in_scope cannot count all that enters "+c.after.QuotedName(), strings.Join(uncounted, "\n"))
		}
	}
	if checksOut {
		if err := moves.CheckLeaving(*c.guards.MaxNewlyOutOfScope); err != nil {
			j.refuse(codeLeaving, "max_newly_out_of_scope stops "+j.subject, of+err.Error()+".")
		} else if unknown := unknownMoves(c.after, c.retagged); unknown > 0 && moves.CheckLeaving(*c.guards.MaxNewlyOutOfScope-unknown) != nil {
			j.cannotCheckScope(c, "max_newly_out_of_scope", errors.New("too many devices might leave scope, as a tag or its device is not known until apply. "+applyItFirst))
		}
	}
}

func (j *judgement) measureForGuard(c scopeChange) (*impact.Change, error) {
	from, to := c.sides()
	if err := proves(nil, to); err != nil {
		return nil, err
	}
	fleet, err := j.guardFleet()
	if err == nil {
		err = proves(fleet, to)
	}
	if err != nil {
		return nil, err
	}
	moves, err := impact.MeasureRetagged(c.was.retagged(fleet), c.now.retagged(fleet), from, to)
	if err == nil && moves.BeforeUnknown == nil {
		moves.BeforeUnknown = proves(fleet, from)
	}
	return moves, err
}
