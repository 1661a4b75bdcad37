package review

import (
	"cmp"
	"maps"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Access is what a change opens and closes, over every possible sign-in.
type Access struct {
	analysis.Result
	// IfEnabled is what the changes to report-only policies would do if those were enabled.
	IfEnabled analysis.Result
	// Sessions and Workloads are the enabled policies whose change is outside the model: they
	// have session controls, or are for workload identities or agents.
	Sessions, Workloads []*policy.Policy
	Words               analysis.Words
	// RestsOnReferences is true if a policy_id that is not known until apply was taken from the configuration.
	RestsOnReferences bool

	// shutOutAtWorst is whom a plan shuts out if what its filter resources leave in doubt falls the strictest way.
	shutOutAtWorst *analysis.ShutOut
}

// Verb says what the change does, as in "weakens access". It is "" if nothing moves.
func (a Access) Verb() string {
	verb := func(kinds analysis.Kinds, certain, possible string) []string {
		switch {
		case kinds.List == nil:
			return nil
		case kinds.IsCertain():
			return []string{certain}
		}
		return []string{possible}
	}
	verbs := slices.Concat(verb(a.Opened, "weakens", "might weaken"), verb(a.Closed, "tightens", "might tighten"))
	if len(verbs) == 2 && a.Opened.IsCertain() != a.Closed.IsCertain() {
		return verbs[0] + " access, and " + verbs[1] + " it"
	}
	if verbs == nil {
		return ""
	}
	return prose.JoinWords(verbs, "and") + " access"
}

// Remarks are sentences on what the kinds leave out.
func (a Access) Remarks() (remarks []string) {
	if a.Sessions != nil {
		remarks = append(remarks, "Not judged: the session controls of "+analysis.PolicyNames(a.Sessions)+". They change, or apply to other sign-ins.")
	}
	if a.Workloads != nil {
		remarks = append(remarks, "Not judged: workload identities and agents, for which "+analysis.PolicyNames(a.Workloads)+" changes.")
	}
	return remarks
}

// ReportOnlyLines say what IfEnabled opens and closes.
func (a Access) ReportOnlyLines() (lines []string) {
	for _, k := range slices.Concat(a.IfEnabled.Opened.List, a.IfEnabled.Closed.List) {
		lines = append(lines, "Only reports, but once enabled: "+a.Words.Hypothetical().Summary(k))
	}
	if a.IfEnabled.Opened.More || a.IfEnabled.Closed.More {
		lines = append(lines, "Once enabled, the report-only policies would do more than that")
	}
	if a.IfEnabled.Relation == analysis.Undecided {
		lines = append(lines, "It is undecided what the report-only policies would do once enabled")
	}
	if a.IfEnabled.ShutOut != nil {
		lines = append(lines, "Only reports, but once enabled: "+a.Words.ShutOut(*a.IfEnabled.ShutOut))
	}
	return lines
}

// isStandIn is true of a policy that a filter resource names, and that has not been read.
func isStandIn(p *policy.Policy) bool { return p.State == "" && !slices.Contains(p.Unread, statePath) }

func withUnread(p *policy.Policy, paths ...string) *policy.Policy {
	marked := *p
	marked.Unread = slices.Concat(p.Unread, paths)
	return &marked
}

// known leaves out the stand-ins, like any policy that has not been read.
func (v view) known() []*policy.Policy { return slices.DeleteFunc(slices.Clone(v.policies), isStandIn) }

// changedStandIns makes doubts of all that they lack.
func (v view) changedStandIns(other view) (policies []*policy.Policy) {
	for _, p := range v.policies {
		if isStandIn(p) && other.find(p.ID) != p {
			policies = append(policies, withUnread(p, statePath, "conditions.users", "conditions.applications", "grantControls"))
		}
	}
	return policies
}

// compareViews takes custom strengths from Graph's policies, and else from those given.
func compareViews(before, after view, strengths policy.Strengths) analysis.Result {
	was, now := before.known(), after.known()
	lacking := maps.Clone(strengths)
	for id := range policy.StrengthsOf(slices.Concat(was, now)...) {
		delete(lacking, id)
	}

	for _, policies := range [][]*policy.Policy{was, now} {
		for i, p := range policies {
			policies[i] = p.WithStrengthFrom(lacking)
		}
	}
	r := analysis.Compare(was, now)

	// Stand-ins are judged apart, or their doubts would make a "might" of everything else.
	if standIns := before.changedStandIns(after); standIns != nil {
		r = r.Beside(analysis.Compare(standIns, after.changedStandIns(before)))
	}
	return r
}

func isReportOnly(p *policy.Policy) bool { return p != nil && p.State == policy.StateReportOnly }

func enabled(p *policy.Policy) *policy.Policy {
	changed := *p
	changed.State = policy.StateEnabled
	return &changed
}

// ifEnabled compares the old and the new form of each changed report-only policy, in the tenant as it will be.
func ifEnabled(changes []transition, final view, strengths policy.Strengths) analysis.Result {
	before, after := final, final
	someReports := false
	for _, t := range changes {
		if !isReportOnly(t.after) || mayBeEnforced(t.before) || !t.movesSignIns() {
			continue
		}
		someReports = true
		after = after.put(enabled(t.after))
		if isReportOnly(t.before) {
			before = before.put(enabled(t.before))
		}
	}
	if !someReports {
		return analysis.Result{Relation: analysis.Same}
	}
	return compareViews(before, after, strengths)
}

// noteOutside takes a change to anything but the name for one that bears on the policy's session controls or its workloads.
func (a *Access) noteOutside(t transition, sessionUnknown bool) {
	anyEnabled := func(has func(*policy.Policy) bool) bool {
		return (mayBeEnforced(t.before) && has(t.before)) || (mayBeEnforced(t.after) && has(t.after))
	}
	named := cmp.Or(t.after, t.before)

	awaitsSession := sessionUnknown && mayBeEnforced(t.after)
	if awaitsSession || (anyEnabled((*policy.Policy).HasSessionControls) && t.changesBesides("displayName", "grantControls")) {
		a.Sessions = append(a.Sessions, named)
	}
	if anyEnabled((*policy.Policy).IsForWorkloads) && t.changesBesides("displayName") {
		a.Workloads = append(a.Workloads, named)
	}
}

func (t transition) changesBesides(paths ...string) bool {
	if t.before == nil || t.after == nil || len(t.after.Unread) > len(t.before.Unread) {
		return true
	}
	return slices.ContainsFunc(policy.Diff(t.before, t.after), func(c policy.Change) bool {
		return !slices.ContainsFunc(paths, func(path string) bool { return policy.Overlaps(path, c.Path) })
	})
}

// wordsFor has the names of custom strengths, which Graph sends with a policy.
func wordsFor(policies []*policy.Policy) analysis.Words {
	names := map[string]string{}
	for id, strength := range policy.StrengthsOf(policies...) {
		if strength.Name != "" {
			names[id] = strength.Name
		}
	}
	return analysis.Words{Names: names}
}

// warnIfItNeverApplies is for a policy that a step writes.
func (j *judgement) warnIfItNeverApplies(p *policy.Policy) {
	if !enforced(p) || p.IsForWorkloads() || !analysis.NeverApplies(p) {
		return
	}
	j.warn(codeNeverApplies, p.QuotedName()+" is enabled, but can apply to no sign-in",
		"No sign-in meets all of its conditions, so it protects nothing. Look for a list that is None, an exclusion of all that it includes, "+
			"or a device filter that no device meets; legacy clients and device code flow show no device. If it is a placeholder, disable it.")
}

// findings are about a whole plan.
func (a Access) findings() (findings []Finding) {
	warn := func(code, summary, detail string) {
		findings = append(findings, Finding{Severity: devicefilter.Warning, Code: code, Summary: summary, Detail: detail})
	}
	if a.Opened.List != nil {
		warn(CodeWeakened, "The plan "+Access{Result: analysis.Result{Opened: a.Opened}}.Verb(), a.paragraphs(a.Opened))
	}
	if a.ShutOut != nil {
		warn(codeBlocksMost, "The plan blocks "+whoIsShutOut(*a.ShutOut)+" from everything", prose.Capitalized(a.Words.ShutOut(*a.ShutOut))+".")
	}
	if s := a.shutOutAtWorst; s != nil {
		warn(codeBlocksMost, "The plan might block "+whoIsShutOut(*s)+" from everything",
			"What a filter resource in this plan does is not known until apply. Unless that spares them, "+a.Words.ShutOut(*s)+".")
	}
	if a.Relation == analysis.Undecided {
		warn(codeUnchecked, "It is undecided what the plan opens and closes", undecidedDetail)
	}
	return findings
}

func whoIsShutOut(s analysis.ShutOut) string {
	if s.Ungrouped {
		return "ordinary users"
	}
	return "the members of " + prose.Counted(len(s.Groups), "group")
}

const undecidedDetail = "The analysis did not finish, so more may open or close than is shown. Device filters that are very hard to compare can cause that."
