package replay

import (
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/signinlog"
)

// counter turns what a policy may do to a sign-in into the lines of a result.
type counter struct {
	*Result
	judge  *judge
	others *otherPolicies
}

// add takes how often the sign-in happened before the policy's last edit, and how often since.
func (c *counter) add(s signIn, beforeEdit, sinceEdit int) {
	j := c.judge
	if j.cannotMove(s) {
		return
	}
	evaluated, verdict := j.evaluate(s), j.verdict(s)
	c.check.sawResult = c.check.sawResult || verdict.Result != signinlog.NoResult
	if beforeEdit > 0 {
		c.count(s, &evaluated, signinlog.Verdict{}, beforeEdit)
	}
	if sinceEdit > 0 {
		c.count(s, &evaluated, verdict, sinceEdit)
		c.check.add(j, s, &evaluated, verdict, sinceEdit)
	}
}

func (c *counter) count(s signIn, evaluated *conditions, v signinlog.Verdict, n int) {
	j := c.judge
	// Whatever its error code, a sign-in was blocked if it failed a policy that it could not have met.
	if s.Ending == signinlog.Interrupted && v.Stopped() && j.demand(s).before.Outcome() == access.Blocked {
		s.Ending = signinlog.Blocked
	}

	seen := j.withVerdict(s, *evaluated, v)
	applies := j.applies(s, &seen, v)
	possible := j.moves(s, applies, &seen, v)
	// The guard must take the word of neither Entra nor this evaluation.
	dispute := ""
	if !possible.allows(newlyBlocked) {
		dispute = j.disputeOf(s, evaluated, applies, v)
	}
	if dispute != "" {
		possible |= newlyBlocked
	}
	byItself := c.givenItsEnding(s, possible)
	possible = c.givenTheOthers(s, byItself, applies, false)

	ifExcluded := possible
	if j.awaitsExclusion {
		applies = onceExcluded(applies)
	}
	if j.awaitsExclusion || c.others.awaitExclusion {
		ifExcluded = c.givenTheOthers(s, c.givenItsEnding(s, j.moves(s, applies, &seen, v)), applies, true)
	}
	c.noteTheOthers(byItself, possible|ifExcluded, n)

	switch {
	case possible.isSure():
		c.countSure(s, possible, ifExcluded, n)
	case dispute != "":
		c.countUndecided(s, possible, dispute, n)
	default:
		c.countUndecided(s, possible, c.doubt(s, evaluated, &seen, possible), n)
	}
}

// givenItsEnding turns the moves that the user would not notice into stays: a sign-in that failed cannot be newly blocked.
func (c *counter) givenItsEnding(s signIn, possible moves) moves {
	possible = possible.replacing(staysBlocked, stays)
	if possible == stays {
		return stays
	}

	switch s.Ending {
	case signinlog.Succeeded:
		possible = possible.replacing(letThrough, stays)
	case signinlog.Interrupted:
		possible = possible.replacing(challengedOtherwise, freed).replacing(asksMore|letThrough, stays)
	case signinlog.Blocked:
		possible = possible.replacing(asksLess, c.onceFreedOfAChallenge(s)).replacing(asksMore, stays)
	default:
		possible |= stays
	}
	if s.isVisit == signinlog.NotKnown {
		possible |= stays
	}
	return possible
}

// onceFreedOfAChallenge is the move of a blocked sign-in, which that challenge may have been the cause of.
func (c *counter) onceFreedOfAChallenge(s signIn) moves {
	isHard := c.judge.before.MayBeOutOfReach()
	own := c.judge.verdict(s)
	anotherFailed := slices.ContainsFunc(c.Log.Verdicts[s.Verdicts], func(v *signinlog.Verdict) bool { return v.Stopped() && v.PolicyID != own.PolicyID })
	switch {
	case isHard && own.Stopped() && !anotherFailed:
		return letThrough
	case own.Stopped() && (isHard || !anotherFailed):
		return letThrough | stays
	case isHard && own.Result == signinlog.NoResult && !anotherFailed:
		return letThrough | stays
	}
	return stays
}

// givenTheOthers takes back a relief that another policy denies.
func (c *counter) givenTheOthers(s signIn, possible moves, applies access.Matches, ifExcluded bool) moves {
	if !possible.allows(letThrough | asksLess) {
		return possible
	}
	if c.others.surelyBlock(s, ifExcluded) {
		return possible.replacing(letThrough|freed, stays).replacing(challengedOtherwise, newlyChallenged)
	}

	if possible.allows(letThrough) && (c.others.anUnknownOneFailed(s) || c.others.mayGoOnFailing(s, ifExcluded)) {
		possible |= stays
	}
	if possible.allows(asksLess) && c.isStillAsked(s, applies, ifExcluded) {
		possible = possible.replacing(freed, stays).replacing(challengedOtherwise, newlyChallenged)
	}
	return possible
}

func (c *counter) noteTheOthers(byItself, withOthers moves, n int) {
	c.RestsOnOthers = c.RestsOnOthers || byItself.allows(letThrough|asksLess)
	if withOthers == stays && (byItself == letThrough || byItself == freed) {
		c.heldByOthers += n
	}
}

func (c *counter) isStillAsked(s signIn, applies access.Matches, ifExcluded bool) bool {
	d := c.judge.demand(s)
	var own access.Challenge
	if applies.After() == access.Yes {
		own = d.challengeAfter
	}
	return d.challengeBefore != nil && c.others.surelyAsk(s, own, d.challengeBefore, ifExcluded)
}

// lines returns the lines that the moves belong in.
func (m moves) lines() moves { return m.replacing(challengedOtherwise, newlyChallenged|freed) &^ stays }

func (c *counter) countSure(s signIn, move, ifExcluded moves, n int) {
	if move == stays && ifExcluded == stays {
		return
	}
	for _, line := range [...]moves{newlyBlocked, newlyChallenged, freed, letThrough} {
		isIn, isInIfExcluded := move.lines().allows(line), ifExcluded.lines().allows(line)
		switch {
		case isIn && isInIfExcluded && ifExcluded.isSure():
			c.countIn(line, s, n)
		case isIn || isInIfExcluded:
			c.countAwaited(line, s, n)
		}
	}
}

func (c *counter) countIn(line moves, s signIn, n int) {
	client := c.Log.Clients[s.Client]
	if line.allows(asksMore) && client.ResourceTenantID == "" && client.HomeTenantID == "" {
		c.mayCountVisits = true
	}

	switch line {
	case newlyBlocked:
		c.Blocked[s.User] += n
		c.mayBlock[s.index] = true
		if c.judge.looksAtDevicesAfter() && c.judge.mayHaveHiddenItsDevice(s) {
			c.withoutIdentity += n
		}
		if client.PasswordGrant == signinlog.True && !c.judge.after.Grants("block") {
			c.passwordGrants += n
		}
	case newlyChallenged:
		c.Challenged[s.User] += n
		if client.PasswordGrant == signinlog.NotKnown && client.App != "browser" {
			c.maybePasswordGrants += n
		}
	case freed:
		c.Freed[s.User] += n
	default:
		c.LetThrough[s.User] += n
	}
}

func (c *counter) countAwaited(line moves, s signIn, n int) {
	if c.awaited[line] == nil {
		c.awaited[line] = Tally{}
	}
	c.awaited[line][s.User] += n
	if line == newlyBlocked {
		c.MaybeBlocked[s.User] += n
		c.mayBlock[s.index] = true
	}
}

func (c *counter) countUndecided(s signIn, possible moves, reason string, n int) {
	c.Undecided[s.User] += n
	c.doubts[reason] += n
	if possible.allows(newlyBlocked) {
		c.MaybeBlocked[s.User] += n
		c.mayBlock[s.index] = true
	}
}
