package report

import (
	"cmp"
	"slices"
	"time"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

const filterPreview = "Device filter preview: "

func notKnownYet(what string) string {
	return what + " is not known until apply, so there is no preview yet. The write is judged during apply, before it is made."
}

func noPreview(why error) string { return "There is no preview. " + prose.Sentence(why) }

func noReplay(why error) string { return "Sign-ins were not replayed. " + prose.Sentence(why) }

func previewWords(p review.Preview, now time.Time) (summary, detail string) {
	summary = "Access preview: " + editTitle(p.Edit)
	var access, devices, replayed string
	if p.Access != nil {
		access = accessPreviewWords(p.Edit, p.Access)
	}
	if p.Devices != nil {
		summary = filterPreview + editTitle(p.Edit)
		devices = devicePreviewWords(p.Devices, now)
	}
	if p.Replay != nil {
		replayed = replayPreviewWords(p.Edit, p.Replay, now)
	}
	return summary, paragraphs(access, devices, replayed)
}

func accessPreviewWords(e policy.Edit, a *review.AccessPreview) string {
	shutsOut := func(s analysis.ShutOut) string {
		return "blocks " + whoIsShutOut(s) + " from everything (" + string(finding.BlocksMostUsers) + "): " + a.Words.ShutOut(s) + "."
	}

	var texts []string
	const together = "Together with the changes that Terraform has planned before it, this change "
	if a.Together.List != nil {
		texts = append(texts, together+weakens(a.Together)+".", kindParagraphs(a.Words, a.Together))
	}
	if s := a.ShutOutTogether; s != nil {
		texts = append(texts, together+shutsOut(*s))
	}

	byItself := "By itself, this change "
	if e.Before == nil {
		byItself = "By itself, adding this policy "
	}
	if a.HasNamesake {
		texts = append(texts, "This preview is of a second policy beside its namesake, and not of a replacement.")
	}
	switch verb := verbOf(a.Result); {
	case verb != "":
		texts = append(texts, byItself+verb+".")
	case a.Together.List != nil, a.HasNamesake:
	case a.Relation == analysis.Same && !a.IsPartlyOutside():
		texts = append(texts, byItself+"opens and closes nothing, for any possible sign-in.")
	}
	if a.Relation == analysis.Undecided {
		texts = append(texts, undecidedDetail)
	}
	if a.ShutOut != nil {
		texts = append(texts, "It "+shutsOut(*a.ShutOut))
	}

	texts = append(texts, kindParagraphs(a.Words, a.Opened), kindParagraphs(a.Words, a.Closed))
	texts = slices.Concat(texts, reportOnlyLines(a.Access), outsideRemarks(a.Access))
	if a.HasSessionValues {
		texts = append(texts, block(sessionValues(e)))
	}
	if a.Unlisted != nil {
		texts = append(texts, "The tenant's other policies were not counted, and may make up for this. "+prose.Sentence(a.Unlisted))
	}
	return paragraphs(texts...)
}

// sessionValues has a line for each that the policy has on either side.
func sessionValues(e policy.Edit) (lines []string) {
	after := policy.SessionValues(e.After)
	for i, was := range policy.SessionValues(e.Before) {
		switch now := after[i].Text; {
		case was.Text == "" && now == "":
		case was.Text == now:
			lines = append(lines, was.Name+": "+prose.Printable(now)+", as now")
		default:
			lines = append(lines, was.Name+": "+prose.Printable(cmp.Or(was.Text, "not set")+" -> "+cmp.Or(now, "not set")))
		}
	}
	return lines
}

func devicePreviewWords(d *review.DevicePreview, now time.Time) string {
	switch {
	case d.Err != nil:
		return noPreview(d.Err)
	case d.Moves == nil:
		return notKnownYet("The filter")
	}
	return d.Moves.Preview(now, deviceNotes(d)...)
}

func deviceNotes(d *review.DevicePreview) (lines []string) {
	if d.AssumesEnabled {
		lines = append(lines, "The state is not known until apply. This is the policy if it is enabled")
	}
	if d.CountsTags {
		lines = append(lines, "The figures include the tags that this plan changes")
	}
	return lines
}

func replayPreviewWords(e policy.Edit, p *review.ReplayPreview, now time.Time) string {
	if p.Err != nil {
		return noReplay(p.Err)
	}
	lines := p.Result.Lines(now)
	if e.After != nil && len(e.After.Awaited) > 0 && len(p.Result.Undecided) > 0 {
		lines = append(lines, "Part of the policy is not known until apply, which may be why some sign-ins are undecided")
	}
	if p.Result.RestsOnOthers {
		lines = append(lines, "Of this plan's other changes, only those that Terraform has planned so far count here; entra-ca review counts them all")
	}
	return block(lines)
}

func awaitedPolicyWords(p review.AwaitedPolicy) (summary, detail string) {
	lead := notKnownYet("policy_id") + " A filter narrows its policy, so it may open access; entra-ca review says what it can."
	return filterPreview + "a policy that is not known yet", paragraphs(slices.Concat([]string{lead, onLeaving(p)}, mapped(p.Bare, ifItIsBare))...)
}

func onLeaving(p review.AwaitedPolicy) string {
	if p.Former == nil {
		return ""
	}
	unless := "Unless it is policy " + p.Former.ID + " again, "
	const losesFilter = "that policy loses its filter, and applies to every device."
	switch p.Release {
	case review.KeepFilter:
		return ""
	case review.DisablePolicy:
		return unless + "on_destroy disables that policy."
	case review.RemoveFilter:
		return unless + losesFilter
	}
	return unless + losesFilter + " If it is an enabled block, the apply refuses that: apply an on_destroy first."
}

func ifItIsBare(p *policy.Policy) string {
	return "If it is " + p.QuotedName() + ", that policy applies to every device from its creation until the filter is written. " +
		"Create it in report-only mode, and enable it in a second apply."
}
