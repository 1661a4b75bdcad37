package report

import (
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

// Findings words a review's warnings and errors, each once. Its RuleFindings have their words already.
func Findings(r review.Report, now time.Time) (findings []finding.Finding) {
	add := func(f finding.Finding) {
		if !slices.Contains(findings, f) {
			findings = append(findings, f)
		}
	}
	for _, n := range r.Notices {
		summary, detail := noticeWords(n, now)
		add(finding.Warn(n.Code(), summary, detail))
	}
	for _, v := range r.Verdicts {
		if v.Level != review.Note {
			add(verdictFinding(v, now))
		}
	}
	if r.Err != nil {
		add(finding.Finding{Code: finding.Unchecked, Severity: finding.Error, Summary: "The change cannot go on", Detail: prose.Sentence(r.Err)})
	}
	return findings
}

// verdictNotes words the verdicts that are no finding.
func verdictNotes(r review.Report, now time.Time) (lines []string) {
	for _, v := range r.Verdicts {
		if v.Level == review.Note {
			lines = append(lines, verdictFinding(v, now).Message())
		}
	}
	return lines
}

func noticeWords(n review.Notice, now time.Time) (summary, detail string) {
	switch n := n.(type) {
	case review.Preview:
		return previewWords(n, now)
	case review.TagPreview:
		return tagPreviewWords(n, now)
	case review.AwaitedPolicy:
		return awaitedPolicyWords(n)
	case review.Namesake:
		return namesakeWords(n)
	case review.UnpairedLimit:
		return unpairedLimitWords(n)
	case review.Caution:
		return cautionWords(n)
	case review.PolicyPlans:
		return policyPlansWords(n)
	case review.PoliciesUnlisted:
		return policiesUnlistedWords(n.Err)
	case review.MoreTags:
		return "The tags of more devices change than this plan describes",
			"Each kind of warning about a tag is given for " + prose.Counted(review.MostOfAKind, "device") + ", and not for the rest. " +
				"The guards judge them all. entra-ca review lists every device that moves, and who would be blocked."
	case review.NeverApplies:
		return n.Policy.QuotedName() + " is enabled, but can apply to no sign-in",
			"No sign-in meets all of its conditions, so it protects nothing. Look for a list that is None, an exclusion of all that it includes, " +
				"or a device filter that no device meets; legacy clients and device code flow show no device. If it is a placeholder, disable it."
	case review.RestsOnExport:
		return "The guards rest on an export",
			"This run may not read devices (Device.Read.All), so it is judged by " + impact.Provenance(n.Export, now) + "."
	case review.ChangedSincePlan:
		return "The deleted policy " + n.Policy.QuotedName() + " had changed since the plan saw it",
			"It was enabled, and differed in " + prose.JoinWords(policy.AttributeNames(n.Paths), "and") + ", so more may have opened than the plan showed. " +
				"Entra is reported to keep a deleted policy for 30 days; the id to restore is " + n.Policy.ID + "."
	case review.UnreliableLog:
		return "The sign-in log cannot be relied on", n.Why + " More users may be affected than the replay shows."
	case review.BareUntilFilter:
		return "The filter's policy is not known until apply", ifItIsBare(n.Policy)
	case review.MayLoseFilter:
		return "A lock-out by " + n.Policy.QuotedName() + " was not checked",
			"If the filter moves to another policy, this one applies to every device. The guards judge that only during apply, and may stop it there. " +
				"To have it judged now, apply what policy_id depends on first, with -target."
	case review.SignInLosesPlaces:
		return losesPlacesWords(n)
	case review.SignInLosesMemberships:
		return losesMembershipsWords(n)
	case review.NoAdministrator:
		return noAdministratorWords(n)
	case review.StaleReferent:
		return staleReferentWords(n)
	case review.FormerUnclear:
		return formerUnclearWords(n)
	case review.GuardsAwaitPolicy:
		return "The filter's own guards were not checked",
			"Its policy_id is not known, so they are checked during apply. To have them checked now, apply what policy_id depends on first, with -target."
	}
	panic("a notice has no words")
}

func policiesUnlistedWords(why error) (summary, detail string) {
	return "The tenant's policies were not read", paragraphs(prose.Sentence(why),
		"Each change is judged alone, so a lock-out that needs another policy goes unnoticed until they can be read.")
}

func policyPlansWords(p review.PolicyPlans) (summary, detail string) {
	if p.Failure != nil {
		return "Policy plans could not be looked up", prose.Sentence(p.Failure) + " If the tenant uses that preview, its rules were not judged."
	}
	names := prose.AtMost(mapped(p.Names, prose.Quote), 3)
	return "The tenant has policy plans, which were not judged",
		"Entra enforces the rules of " + prose.JoinWords(names, "and") + " like policies, and this provider does not read them yet. " +
			"Previews, replays and guards count the other policies only, so a lock-out that needs such a rule goes unnoticed."
}

func cautionWords(c review.Caution) (summary, detail string) {
	name := c.Policy.QuotedName()
	if c.PromptsOn == nil {
		return name + " is report-only, and will report nothing",
			"Entra does not evaluate a user action in report-only mode, although the portal's What If says that such a policy applies. To try it, enable it for a pilot group."
	}

	cause := "whether a device is compliant"
	if c.Policy.DeviceFilter() != nil {
		cause = "its device filter"
	}
	platforms := mapped(c.PromptsOn, strings.NewReplacer("android", "Android").Replace)
	return name + " is report-only, but can prompt Apple and Android users",
		"To judge " + cause + ", Entra may ask users on " + prose.JoinWords(platforms, "and") + " to pick a device certificate, even in report-only mode. " +
			"To spare them, exclude those platforms while the policy only reports."
}

// paragraphs joins those that are not "".
func paragraphs(texts ...string) string { return joined(texts, "\n\n") }

// sentences is paragraphs for one paragraph.
func sentences(texts ...string) string { return joined(texts, " ") }

func joined(texts []string, separator string) string {
	return strings.Join(slices.DeleteFunc(slices.Clone(texts), func(text string) bool { return text == "" }), separator)
}

// block indents lines, which keeps Terraform from wrapping them.
func block(lines []string) string {
	if len(lines) == 0 {
		return ""
	}
	return "  " + strings.Join(lines, "\n  ")
}

// shortList is a block of at most ten lines.
func shortList(lines []string) string { return block(prose.AtMost(lines, 10)) }
