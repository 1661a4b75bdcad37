package review

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"
	"time"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// previewWait is the longest that a plan waits for policies which only its preview needs, so that an outage holds up no repair.
const previewWait = 10 * time.Second

// liveForPreview is live for a step that no guard needs the tenant for.
func (j *judgement) liveForPreview(s Step) (view, error) {
	if s.MayBeApplying {
		return view{}, errors.New("an apply, or a plan with -refresh=false, does not read them just for a preview")
	}
	ctx, cancel := context.WithTimeout(j.ctx, previewWait)
	defer cancel()
	policies, err := j.tenant.Policies(ctx)
	return view{policies: policies}, err
}

// accessPreview is the part of a preview that is about every possible sign-in.
type accessPreview struct {
	Access
	// together is what the step opens after the changes that are planned before it, if that is more.
	together analysis.Kinds
	// shutOutTogether is likewise for whom it shuts out.
	shutOutTogether *analysis.ShutOut
	sessionValues   []string
	// isNew is true of a create, and hasNamesake if that may replace a tainted policy of its name.
	isNew, hasNamesake bool
	// unread says why the tenant's other policies were not read, or is nil.
	unread error
}

// previewAccess judges the step by itself, in the tenant as it is. tenant is nil if that has not been read.
func (j *judgement) previewAccess(s Step, t transition, o outlook, tenant *view, unread error) accessPreview {
	p := accessPreview{Access: Access{Result: analysis.Result{Relation: analysis.Same}}}
	p.isNew = s.Before == nil
	p.hasNamesake = p.isNew && len(s.namesakesIn(o)) > 0
	p.noteOutside(t, s.SessionUnknown)
	if p.Sessions != nil && !s.SessionUnknown {
		p.sessionValues = sessionValues(t)
	}
	if o.change.isEmpty() || (!t.movesSignIns() && !t.isOfStandIn()) {
		return p
	}
	// What a report-only policy would do is a note, which only a preview of its filter or of its replay carries.
	onlyReports := isReportOnly(t.after) && !mayBeEnforced(t.before)
	if onlyReports && !t.filterChanges() && !j.options.Replay {
		return p
	}

	if tenant == nil {
		read, err := j.liveForPreview(s)
		tenant, unread = &read, err
	}
	before := *tenant
	if s.Before != nil && before.find(s.Before.ID) == nil {
		before = before.put(s.Before)
	}
	// A policy and its filter may be two resources. The second starts from what the first leaves.
	soFar := before.with(o.planned, o.destroyed)
	before = before.with(o.planned.of(t.before))
	after := before.remove(s.Replaces).with(o.change)
	p.unread = unread
	p.Result = compareViews(before, after, nil)
	p.IfEnabled = ifEnabled([]transition{t}, after, nil)

	if len(o.planned.edits)+len(o.destroyed.edits) > 0 {
		p.judgeTogether(t, soFar, soFar.with(o.change))
	}
	p.Words = wordsFor(slices.Concat(before.policies, after.policies))
	return p
}

// judgeTogether adds what the step does only after the changes that are planned before it.
func (p *accessPreview) judgeTogether(t transition, before, after view) {
	was, now := before.known(), after.known()

	// Of two policies that back each other up, either can go by itself.
	if mayBeEnforced(t.before) && !slices.Contains([]analysis.Relation{analysis.Same, analysis.Stricter}, analysis.Relate(was, now)) {
		r := analysis.Compare(was, now)
		if !p.tellsAll(r.Opened) {
			p.together = r.Opened
		}
		if r.Relation == analysis.Undecided {
			p.Relation = r.Relation
		}
	}
	if p.ShutOut == nil && p.Closed.List != nil {
		p.shutOutTogether = analysis.ShutOutBy(was, now)
	}
}

// tellsAll reports whether what the step opens by itself has each of the kinds, with the same exceptions.
func (p *accessPreview) tellsAll(kinds analysis.Kinds) bool {
	return !slices.ContainsFunc(kinds.List, func(k analysis.Kind) bool {
		return !slices.ContainsFunc(p.Opened.List, func(own analysis.Kind) bool {
			return p.Words.Summary(own) == p.Words.Summary(k) && own.HasNoMoreExceptionsThan(k)
		})
	})
}

// sessionValues has a line for each that the policy has on either side.
func sessionValues(t transition) (lines []string) {
	after := policy.SessionValues(t.after)
	for i, was := range policy.SessionValues(t.before) {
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

func (t transition) isOfStandIn() bool { return t.before != nil && isStandIn(t.before) }

// isHarmless is true if it is proved that no sign-in moves, and nothing is outside the model.
func (p accessPreview) isHarmless() bool {
	return p.Relation == analysis.Same && p.together.List == nil && p.shutOutTogether == nil && p.Remarks() == nil
}

func (p accessPreview) String() string {
	var paragraphs []string
	const together = "Together with the changes that Terraform has planned before it, this change "
	if p.together.List != nil {
		paragraphs = append(paragraphs, together+Access{Result: analysis.Result{Opened: p.together}}.Verb()+".", p.paragraphs(p.together))
	}
	if s := p.shutOutTogether; s != nil {
		paragraphs = append(paragraphs, together+p.shutsOut(*s))
	}

	byItself := "By itself, this change "
	if p.isNew {
		byItself = "By itself, adding this policy "
	}
	if p.hasNamesake {
		paragraphs = append(paragraphs, "This preview is of a second policy beside its namesake, and not of a replacement.")
	}
	switch {
	case p.Verb() != "":
		paragraphs = append(paragraphs, byItself+p.Verb()+".")
	case p.together.List != nil, p.hasNamesake:
	case p.Relation == analysis.Same && p.Remarks() == nil:
		paragraphs = append(paragraphs, byItself+"opens and closes nothing, for any possible sign-in.")
	}
	if p.Relation == analysis.Undecided {
		paragraphs = append(paragraphs, undecidedDetail)
	}
	if p.ShutOut != nil {
		paragraphs = append(paragraphs, "It "+p.shutsOut(*p.ShutOut))
	}

	paragraphs = slices.Concat(paragraphs, []string{p.paragraphs(p.Opened), p.paragraphs(p.Closed)}, p.ReportOnlyLines(), p.Remarks())
	if p.sessionValues != nil {
		paragraphs = append(paragraphs, block(p.sessionValues))
	}
	if p.unread != nil {
		paragraphs = append(paragraphs, "The tenant's other policies were not counted, and may make up for this. "+prose.Sentence(p.unread))
	}
	return joinParagraphs(paragraphs...)
}

func (a Access) shutsOut(s analysis.ShutOut) string {
	return "blocks " + whoIsShutOut(s) + " from everything (" + codeBlocksMost + "): " + a.Words.ShutOut(s) + "."
}

// paragraphs has one for each kind, as plain text.
func (a Access) paragraphs(kinds analysis.Kinds) string {
	var paragraphs []string
	for _, k := range kinds.List {
		lines := append([]string{k.Label() + ": " + a.Words.Summary(k)}, a.Words.Details(k)...)
		paragraphs = append(paragraphs, strings.Join(lines, "\n- "))
	}
	if kinds.More {
		paragraphs = append(paragraphs, kinds.MoreLine())
	}
	return joinParagraphs(paragraphs...)
}

// joinParagraphs leaves out those that are "".
func joinParagraphs(paragraphs ...string) string {
	return strings.Join(slices.DeleteFunc(paragraphs, func(p string) bool { return p == "" }), "\n\n")
}
