package review

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/replay"
)

// movesSignIns reports whether the step could change what the policy's grant controls do to a sign-in, or would do if it were enforced.
func (t transition) movesSignIns() bool {
	counts := func(p *policy.Policy) bool {
		return p != nil && p.State != policy.StateDisabled && (p.GrantControls != nil || p.UnreadAt("grantControls") != nil)
	}
	if !counts(t.after) {
		return counts(t.before) && mayBeEnforced(t.before)
	}
	if t.before == nil || len(t.after.Unread) > len(t.before.Unread) {
		return true
	}
	return t.filterChanges() || slices.ContainsFunc(policy.Diff(t.before, t.after), func(c policy.Change) bool {
		return c.Path == statePath || policy.Overlaps(c.Path, "grantControls") || strings.HasPrefix(c.Path, "conditions.") && !policy.Overlaps(c.Path, "conditions.devices")
	})
}

// replay tries a step of one policy, from the tags of one view to those of another.
func (j *judgement) replay(t transition, was, now view, fleet func() (*inventory.Fleet, error)) (*replay.Result, error) {
	log, err := j.tenant.SignIns(j.ctx)
	if err != nil {
		return nil, err
	}
	id := cmp.Or(t.after, t.before).ID
	return replay.Run(j.ctx, log, replay.Trial{
		Before: t.before, After: t.after, OthersBefore: was.remove(id).policies, OthersAfter: now.remove(id).policies, TenantID: j.options.TenantID,
		OldTags: merged(was.tags...), NewTags: merged(now.tags...), Fleet: fleet, Directory: j.tenant,
	}), nil
}

func noReplay(why error) string { return "Sign-ins were not replayed. " + prose.Sentence(why) }

// replayPolicy returns a paragraph for the preview, or "".
func (j *judgement) replayPolicy(s Step, t transition, o outlook) string {
	if !j.options.Replay || !t.movesSignIns() {
		return ""
	}
	r, err := j.replay(t, o.live, o.after(), j.previewFleet)
	if err != nil {
		return noReplay(err)
	}
	lines := r.Lines(j.options.Clock.Now())
	if s.Unknown != nil && len(r.Undecided) > 0 {
		lines = append(lines, "Part of the policy is not known until apply, which may be why some sign-ins are undecided")
	}
	if r.RestsOnOthers {
		lines = append(lines, "Of this plan's other changes, only those that Terraform has planned so far count here; entra-ca review counts them all")
	}
	return block(lines)
}

// replayTags returns a paragraph for the preview, or "".
func (j *judgement) replayTags(testing []*policy.Policy, o outlook) string {
	if !j.options.Replay {
		return ""
	}
	before, now := o.before(), j.options.Clock.Now()
	var heading string
	var lines, caveats []string
	for _, p := range slices.SortedFunc(slices.Values(testing), func(a, b *policy.Policy) int { return strings.Compare(a.DisplayName, b.DisplayName) }) {
		r, err := j.replay(transition{before: p, after: p}, before, before.with(o.change), j.previewFleet)
		if err != nil {
			return noReplay(err)
		}
		if len(testing) > 1 {
			lines = append(lines, "By "+p.QuotedName()+":")
		}
		heading, lines = r.Heading(now), append(lines, r.Figures()...)
		caveats = append(caveats, slices.DeleteFunc(r.Caveats(now), func(line string) bool { return slices.Contains(caveats, line) })...)
	}
	return block(slices.Concat([]string{heading}, lines, caveats))
}

// block indents lines, which keeps Terraform from wrapping them.
func block(lines []string) string { return "  " + strings.Join(lines, "\n  ") }

const blockedUsersGuard = "max_newly_blocked_users"

// mayBlockMore needs no log, so that a missing one stands in the way of no repair.
func (j *judgement) mayBlockMore(c scopeChange) bool {
	from, to := c.sides()
	onlyNarrows := from != nil && c.gains() == nil && len(c.after.Unread) <= len(c.before.Unread) && (from == to || to.Within(*from))
	if c.asksMore() && !onlyNarrows {
		return true
	}
	if !tests(c.after, c.retagged) {
		return false
	}
	if tests(c.after, unknownAmong(c.retagged)) {
		return true
	}
	moves, err := j.measureForGuard(c)
	return err != nil || moves.BeforeUnknown != nil || moves.Fleet.Partial != "" || moves.Entering.Count()+moves.After.Uncertain.Without(moves.Before.Uncertain).Count() > 0
}

func (j *judgement) guardBlockedUsers(c scopeChange) {
	limit := c.guards.MaxNewlyBlockedUsers
	if limit == nil || !enforced(c.after) || !j.mayBlockMore(c) {
		return
	}
	if !j.options.Replay {
		j.cannotCheckScope(c, blockedUsersGuard, errors.New("there is no sign-in log to replay. Set sign_in_log_file or sign_in_log_days on the provider"))
		return
	}

	r, err := j.replay(c.transition, c.was, c.now, j.guardFleet)
	if err != nil {
		j.cannotCheckScope(c, blockedUsersGuard, err)
		return
	}
	// What is not known until apply is judged then, if this resource is.
	incomplete := len(unknownAmong(c.retagged)) > 0 || c.before != nil && len(c.after.Unread) > len(c.before.Unread) || c.before == nil && c.after.Unread != nil
	switch err := r.CheckBlocked(*limit, incomplete && c.judgedAgain); {
	case err != nil:
		j.refuse(codeBlockedUsers, blockedUsersGuard+" stops "+j.subject, "Of "+c.title()+": "+err.Error()+".\n\n"+block(r.Lines(j.options.Clock.Now()))+"\n\n"+
			c.advice+"Narrow the change, or raise the limit if it is intended.")
	case r.Unreliable != "":
		j.cannotCheckScope(c, blockedUsersGuard, errors.New(r.Unreliable))
	case tests(c.after, unplaced(c.retagged)) && !c.judgedAgain:
		j.cannotCheckScope(c, blockedUsersGuard, errors.New("the plan tags a device that is not known until apply. "+applyItFirst))
	case r.CheckBlocked(*limit, false) != nil && !c.quiet:
		j.warnOnce(codeUnchecked, blockedUsersGuard+" is checked during apply", "Whether "+c.after.QuotedName()+" keeps to it turns on a value that is not known yet. "+
			"Nothing is written before it is checked.")
	}
}
