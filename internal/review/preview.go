package review

import (
	"fmt"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

func previewSummary(title string) string { return "Device filter preview: " + title }

func notKnownYet(what string) string {
	return what + " is not known until apply, so there is no preview yet. The write is judged during apply, before it is made."
}

// PlanUnknownPolicy stands in for PlanPolicy while a filter's policy is not known.
func (g *Gate) PlanUnknownPolicy() Report {
	j := &judgement{Gate: g}
	detail := notKnownYet("policy_id")
	g.locked(func() {
		for _, e := range g.planned.edits {
			if p := e.created; enforced(p) && p.CanBlock() && p.DeviceFilter() == nil && e.unknown == nil {
				detail += "\n\nIf it is " + p.QuotedName() + ", that policy applies to every device from its creation until the filter is written. " +
					"Create it in report-only mode, and enable it in a second apply."
			}
		}
	})
	j.warn(previewSummary("a policy that is not known yet"), detail)
	return j.Report
}

func (j *judgement) previewPolicy(s Step, t transition, o outlook) {
	j.preview(t.title(), j.previewDevices(s, t, o), j.replayPolicy(s, t, o))
}

// preview leaves out the paragraphs that are "", and says nothing if all are.
func (j *judgement) preview(title string, paragraphs ...string) {
	if paragraphs = slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" }); len(paragraphs) > 0 {
		j.warn(previewSummary(title), strings.Join(paragraphs, "\n\n"))
	}
}

func (j *judgement) previewDevices(s Step, t transition, o outlook) string {
	if slices.ContainsFunc(s.Unknown, func(path string) bool { return policy.Overlaps(path, "conditions.devices") }) {
		return notKnownYet("The filter")
	}

	var notes []string
	mayEnable := slices.Contains(s.Unknown, statePath) && !enforced(t.before)
	if mayEnable {
		notes = append(notes, "The state is not known until apply. This is the policy if it is enabled")
	}
	gains := t.gains()
	if gains != nil {
		notes = append(notes, "The policy gains "+prose.JoinWords(gains, "and")+", which concerns every device in scope")
	}
	hasFilter := filterOf(t.after) != nil
	switch {
	case t.filterChanges() || hasFilter && (t.enables() || mayEnable || gains != nil):
	case gains != nil && t.after.CanBlock() && j.options.Preview:
		return indented(append([]string{"In scope: every device, registered or not, as the policy has no device filter"}, notes...))
	default:
		return ""
	}

	if hasFilter {
		// The other findings have come from validation, which does not see the policy.
		j.RuleFindings = slices.DeleteFunc(t.after.FilterFindings(s.Ignore), func(f devicefilter.Finding) bool { return f.Code != devicefilter.CodeUnregisteredNotBlocked })
	}
	if !j.options.Preview && !s.Guards.areSet() {
		return ""
	}

	from, to := t.sides()
	if mayEnable {
		from = nil
	}
	if tests(t.after, merged(o.planned.tags, o.destroyed.tags)) {
		notes = append(notes, "The figures include the tags that this plan changes")
	}
	moves, err := j.measureForPreview(o, from, to)
	if err != nil {
		return "There is no preview. " + prose.Sentence(err)
	}
	j.RuleFindings = append(j.RuleFindings, moves.Findings(s.Ignore)...)
	return moves.Preview(j.options.Clock.Now(), notes...)
}

func (j *judgement) measureForPreview(o outlook, from, to *impact.Filter) (*impact.Change, error) {
	if err := proves(nil, to); err != nil {
		return nil, err
	}
	fleet, err := j.previewFleet()
	if err != nil {
		return nil, err
	}
	return impact.MeasureRetagged(o.live.retagged(fleet), o.after().retagged(fleet), from, to)
}

func (j *judgement) previewTags(s TagStep, testing []*policy.Policy, o outlook) {
	if !j.options.Preview || len(testing) == 0 {
		return
	}
	summary := previewSummary("the tags of " + s.name())
	if isSomeDevice(s.DeviceID) {
		j.warnOnce(summary, notKnownYet("The device"))
		return
	}
	read := deviceRead{Device: s.Device}
	if read.Device == nil {
		var err error
		read, err = j.readDevice(s.DeviceID, 1)
		if err != nil {
			j.warn(summary, "There is no preview. "+prose.Sentence(err))
		}
		if read.Device == nil {
			return
		}
	}

	was := o.before().device(read.Device)
	now := o.change.tags.Apply(was)
	var lines []string
	for _, p := range testing {
		lines = append(lines, fmt.Sprintf("%s: %s", transition{after: p}.title(), moveOf(scopeOf(p), read, was, now)))
	}
	slices.Sort(lines)
	j.preview("the tags of "+s.name(), block(lines), "In scope means that the policy applies to the device.", j.replayTags(testing, o))
}

func moveOf(scope *impact.Filter, read deviceRead, was, now *devicefilter.Device) string {
	if err := read.proves(scope); err != nil {
		return "not known, as " + err.Error()
	}
	if scope.HasUnknownTag(now) {
		return "not known until apply"
	}
	before, after := scope.Covers(was), scope.Covers(now)
	switch {
	case after == access.Unknown:
		return "the device could go either way, as Microsoft does not document its case"
	case after == access.Yes && before == access.Yes:
		return "the device stays in scope"
	case after == access.Yes:
		return "the device enters scope"
	case before == access.No:
		return "the device stays out of scope"
	}
	return "the device leaves scope"
}
