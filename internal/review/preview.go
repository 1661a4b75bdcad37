package review

import (
	"fmt"
	"slices"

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
// onLeaving is a sentence on what becomes of the policy that has the filter now, or "".
func (g *Gate) PlanUnknownPolicy(onLeaving string) Report {
	j := &judgement{Gate: g}
	detail := notKnownYet("policy_id") + " A filter narrows its policy, so it may open access; entra-ca review says what it can."
	detail = joinParagraphs(detail, onLeaving)
	g.locked(func() {
		for _, e := range g.planned.edits {
			if e.createsBare() {
				detail += "\n\n" + ifItIs(e.created)
			}
		}
	})
	j.warn(codePreview, previewSummary("a policy that is not known yet"), detail)
	return j.Report
}

// createsBare reports whether the new policy could block any device until something gives it a filter.
func (e edit) createsBare() bool {
	p := e.created
	return enforced(p) && p.CanBlock() && p.DeviceFilter() == nil && e.unknown == nil
}

func ifItIs(bare *policy.Policy) string {
	return "If it is " + bare.QuotedName() + ", that policy applies to every device from its creation until the filter is written. " +
		"Create it in report-only mode, and enable it in a second apply."
}

// previewPolicy gives one warning, or none for an edit that is proved harmless and neither changes nor enables a filter.
func (j *judgement) previewPolicy(s Step, t transition, o outlook, tenant *view, unread error) {
	if !j.options.Preview && !s.Guards.areSet() {
		j.previewWithoutReading(s, t)
		return
	}

	moves := j.previewAccess(s, t, o, tenant, unread)
	enablesFilter := filterOf(t.after) != nil && (t.enables() || s.mayEnable(t))
	isAboutFilter := t.filterChanges() || s.filterIsUnknown() || enablesFilter
	if moves.isHarmless() && !isAboutFilter && !isReportOnly(t.after) {
		return
	}

	var devices string
	if isAboutFilter || (filterOf(t.after) != nil && moves.Closed.List != nil) {
		devices = j.previewDevices(s, t, o)
	}
	replayed := j.replayPolicy(s, t, o)
	switch {
	case devices != "":
		j.warn(codePreview, previewSummary(t.title()), joinParagraphs(moves.String(), devices, replayed))
	case replayed != "" || !moves.isHarmless():
		j.warn(codePreview, "Access preview: "+t.title(), joinParagraphs(moves.String(), replayed))
	}
}

// previewWithoutReading is what is left with preview = false.
func (j *judgement) previewWithoutReading(s Step, t transition) {
	if s.filterIsUnknown() {
		j.warn(codePreview, previewSummary(t.title()), notKnownYet("The filter"))
	} else if t.filterChanges() || t.enables() || s.mayEnable(t) || t.gains() != nil {
		j.notePolicyFindings(s, t)
	}
}

func (s Step) filterIsUnknown() bool {
	return slices.ContainsFunc(s.Unknown, func(path string) bool { return policy.Overlaps(path, "conditions.devices") })
}

func (s Step) mayEnable(t transition) bool {
	return slices.Contains(s.Unknown, statePath) && !enforced(t.before)
}

func (j *judgement) previewDevices(s Step, t transition, o outlook) string {
	if s.filterIsUnknown() {
		return notKnownYet("The filter")
	}
	j.notePolicyFindings(s, t)
	moves, err := j.measureForPreview(s, t, o)
	if err != nil {
		return "There is no preview. " + prose.Sentence(err)
	}
	return moves.Preview(j.options.Clock.Now(), previewNotes(s, t, o)...)
}

func previewNotes(s Step, t transition, o outlook) (notes []string) {
	if s.mayEnable(t) {
		notes = append(notes, "The state is not known until apply. This is the policy if it is enabled")
	}
	if tests(t.after, o.planned.tags) || tests(t.after, o.destroyed.tags) {
		notes = append(notes, "The figures include the tags that this plan changes")
	}
	return notes
}

// notePolicyFindings adds those that validation cannot give, as it does not see the policy.
func (j *judgement) notePolicyFindings(s Step, t transition) {
	if filterOf(t.after) != nil {
		findings := slices.DeleteFunc(t.after.FilterFindings(s.Ignore), func(f devicefilter.Finding) bool { return f.Code != devicefilter.CodeUnregisteredNotBlocked })
		j.RuleFindings = append(j.RuleFindings, findings...)
	}
}

func (j *judgement) measureForPreview(s Step, t transition, o outlook) (*impact.Change, error) {
	from, to := t.sides()
	if s.mayEnable(t) {
		from = nil
	}
	if t.disables() && !t.filterChanges() {
		to = nil
	}
	if err := proves(nil, to); err != nil {
		return nil, err
	}
	fleet, err := j.previewFleet()
	if err != nil {
		return nil, err
	}
	moves, err := impact.MeasureRetagged(o.live.retagged(fleet), o.after().retagged(fleet), from, to)
	if err == nil {
		moves.IsSensitive = s.IsSensitive
		j.RuleFindings = append(j.RuleFindings, moves.Findings(s.Ignore)...)
	}
	return moves, err
}

func (j *judgement) previewTags(s TagStep, testing []*policy.Policy, o outlook) {
	if !j.options.Preview || len(testing) == 0 {
		return
	}
	summary := previewSummary("the tags of " + s.name())
	if isSomeDevice(s.DeviceID) {
		j.warnOnce(codePreview, summary, notKnownYet("The device"))
		return
	}
	read := deviceRead{Device: s.Device}
	if read.Device == nil {
		var err error
		read, err = j.readDevice(s.DeviceID, 1)
		if err != nil {
			j.warn(codePreview, summary, "There is no preview. "+prose.Sentence(err))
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
	j.warn(codePreview, summary, joinParagraphs(block(lines), "In scope means that the policy applies to the device.", j.replayTags(testing, o)))
}

func moveOf(scope *impact.Filter, read deviceRead, was, now *devicefilter.Device) string {
	if err := read.proves(scope); err != nil {
		return "not known, as " + err.Error()
	}
	if scope.HasUnknownTag(now) {
		return "not known until apply"
	}
	return moveWords(scope.Covers(was), scope.Covers(now))
}

func moveWords(before, after access.Truth) string {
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
