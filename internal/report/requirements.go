package report

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/review"
)

const cutShort = "The analysis did not finish, so there may be gaps that are not shown. Very many exclusions, or device filters that are very hard to compare, can cause that."

// exemptionKinds have the keys of except.
var exemptionKinds = []struct {
	kind      analysis.PrincipalKind
	noun, key string
}{{analysis.User, "user", "user_ids"}, {analysis.Group, "group", "group_ids"}, {analysis.Role, "role", "role_ids"}}

// inBrief says what gaps a requirement has.
func inBrief(v analysis.Verification) string {
	kinds := prose.Counted(len(v.Gaps.List), "kind")
	if v.Gaps.More {
		kinds = "more than " + kinds
	}

	switch {
	case v.Standing == analysis.Holds && v.Slips != nil:
		return "none, but it may be mistyped"
	case v.Standing == analysis.Holds:
		return "none"
	case v.Standing == analysis.Exempted:
		return "only for " + countedExemptions(v)
	case v.Standing == analysis.Fails:
		return kinds
	case v.IsCutShort:
		return "the analysis did not finish"
	}
	return "might have " + kinds
}

func countedExemptions(v analysis.Verification) string {
	var counts []string
	for _, k := range exemptionKinds {
		if ids := v.Exempted(k.kind); ids != nil {
			counts = append(counts, prose.Counted(len(ids), k.noun))
		}
	}
	return prose.JoinWords(counts, "and")
}

// exceptLines are YAML.
func exceptLines(w analysis.Words, exemptions []analysis.Exemption) []string {
	lines := []string{"except:"}
	for _, k := range exemptionKinds {
		ofKind := slices.DeleteFunc(slices.Clone(exemptions), func(e analysis.Exemption) bool { return e.Kind != k.kind })
		if len(ofKind) > 0 {
			lines = slices.Concat(lines, []string{"  " + k.key + ":"}, exemptionLines(w, ofKind))
		}
	}
	return lines
}

// exemptionLines put a comment before each run of those whom the same policies exclude.
func exemptionLines(w analysis.Words, exemptions []analysis.Exemption) (lines []string) {
	for i, e := range exemptions {
		if i == 0 || !slices.Equal(e.Policies, exemptions[i-1].Policies) {
			lines = append(lines, "    # Excluded from "+analysis.PolicyNames(e.Policies))
		}

		line := "    - " + e.ID
		if name := w.NameOf(e.Principal); name != "" {
			line += " # " + prose.Shorten(name, 80)
		}
		lines = append(lines, line)
	}
	return lines
}

// addRequirements makes a finding of each new gap, and a note of the old ones.
func (d *Document) addRequirements(all *review.Requirements) {
	d.requirements = all
	if all.Unread != nil {
		d.Findings = append(d.Findings, finding.Warn(finding.Unchecked, "The requirements were not checked against every change",
			"Nothing but the filter is known of "+analysis.PolicyNames(all.Unread)+", so its change may leave a new gap. With credentials, a policy that exists is read."))
	}

	var holding []string
	for _, r := range all.List {
		d.Findings = slices.Concat(d.Findings, requirementFindings(all.Words, r), slipFindings(r.Verification))
		switch {
		case r.CoversNothing:
		case r.Standing == analysis.Holds:
			holding = append(holding, prose.Quote(r.Requirement.Name))
		case r.New.List == nil && !r.New.IsCutShort:
			d.Notes = append(d.Notes, oldGapsNote(all.Words, r.Verification))
		}
	}
	if holding != nil {
		d.Notes = append(d.Notes, "Requirements that hold of the policies counted: "+prose.JoinWords(prose.AtMost(holding, 5), "and")+".")
	}
}

func requirementFindings(w analysis.Words, r review.RequirementChange) (findings []finding.Finding) {
	name := prose.Quote(r.Requirement.Name)
	gaps := kindParagraphs(w, r.New.Kinds)

	switch {
	case r.CoversNothing:
		findings = append(findings, finding.Finding{Code: finding.Requirement, Severity: finding.Error, Summary: "The requirement " + name + " covers no sign-in",
			Detail: "The named locations, as the plan leaves them, hold no place that it is about. Correct its location_ids or trusted_location."})
	case r.New.IsCertain():
		findings = append(findings, finding.Finding{Code: finding.Requirement, Severity: finding.Error, Summary: "The plan leaves a new gap in the requirement " + name,
			Detail: paragraphs(gaps, "If that is meant, add it to the requirement's except.")})
	case r.IsBroken:
		findings = append(findings, finding.Finding{Code: finding.Requirement, Severity: finding.Error, Summary: "The plan might leave a new gap in the requirement " + name,
			Detail: paragraphs(gaps, "This turns on a value that is not known until apply, when nothing checks the requirement. So the review takes the worst case. "+applyItFirst)})
	case r.New.List != nil:
		findings = append(findings, finding.Warn(finding.Requirement, "The plan might leave a new gap in the requirement "+name, gaps))
	}

	if r.New.IsCutShort {
		findings = append(findings, finding.Finding{Code: finding.Unchecked, Severity: finding.Error, Summary: "The requirement " + name + " was not checked in full", Detail: cutShort})
	}
	return findings
}

func slipFindings(v analysis.Verification) []finding.Finding {
	return mapped(v.Slips, func(s analysis.Slip) finding.Finding {
		if s.Filtering != nil {
			return finding.Warn(finding.Unchecked, "A value in the requirement "+prose.Quote(v.Requirement.Name)+" may be mistyped", SlipOfValue(s)+".")
		}
		return finding.Warn(finding.Unchecked, "An id in the requirement "+prose.Quote(v.Requirement.Name)+" may be mistyped",
			"No policy names "+s.Written+", but one excludes "+s.Meant+". If that is meant, correct the requirement.")
	})
}

// SlipOfValue does not quote the filter's value, which may be sensitive. It has no full stop.
func SlipOfValue(s analysis.Slip) string {
	return "No enabled policy's filter has " + prose.Quote(s.Written) + ", but that of " + s.Filtering.QuotedName() + " has nearly that. Correct the device in " + s.Key + ". " +
		"If it is right, name the filter's value there too, as in device.model -eq \"PAW\" -and device.model -ne \"SAW\""
}

func oldGapsNote(w analysis.Words, v analysis.Verification) string {
	state := map[analysis.Standing]string{analysis.Fails: "fails", analysis.Exempted: "is exempted", analysis.Unsettled: "is undecided"}[v.Standing]
	note := "The requirement " + prose.Quote(v.Requirement.Name) + " " + state + ", and no change that was judged adds a gap"
	if v.Gaps.List == nil {
		return note + "."
	}
	return note + ": " + w.Summary(v.Gaps.List[0]) + "."
}

// jsonRequirementChange is a requirement in a review.
type jsonRequirementChange struct {
	jsonRequirement
	NewGaps     []jsonKind `json:"new_gaps"`
	MoreNewGaps bool       `json:"more_new_gaps"`
}

// jsonRequirements is nil if the review has none.
func (d *Document) jsonRequirements() []jsonRequirementChange {
	if d.requirements == nil {
		return nil
	}

	words := d.requirements.Words
	return mapped(d.requirements.List, func(r review.RequirementChange) jsonRequirementChange {
		change := jsonRequirementChange{jsonRequirement: d.jsonRequirement(words, r.Verification)}
		change.NewGaps = d.jsonKinds(words, r.New.Kinds)
		change.MoreNewGaps = r.New.More || r.New.IsCutShort
		if r.CoversNothing {
			change.Result = analysis.Unsettled
		}
		return change
	})
}
