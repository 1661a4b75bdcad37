package access

// WayIn reports whether the luckiest member could make the sign-in without being
// blocked: as any user whom a policy excludes, in whichever further groups and
// roles suit them, from any location, and on one of the platforms.
func (ps *Policies) WayIn(s SignIn, platforms []string) Truth {
	s.MembershipsUnknown = true
	candidates := []string{"someone"} // on no list that can be read
	for _, info := range ps.facts.info {
		if info.kind == kindUser && info.excluded {
			candidates = append(candidates, info.id)
		}
	}

	best := No
	for _, s.UserID = range candidates {
		for _, s.Platform = range platforms {
			best = max(best, ps.PassesAtBest(s))
			if best == Yes {
				return Yes
			}
		}
	}
	return best
}

// PassesAtBest reports whether the sign-in escapes a block if what it leaves open, such as its location, is chosen well.
func (ps *Policies) PassesAtBest(s SignIn) Truth {
	w := ps.world(s)
	w.chooseTheObvious()
	return w.escape(ps.enforced, surely(Challenged))
}

// chooseTheObvious joins whatever policies only exclude, and avoids whatever they only include.
func (w *world) chooseTheObvious() {
	for f, info := range w.table.info {
		if w.answers[f] == Unknown && info.included != info.excluded {
			w.answers[f] = TruthOf(info.excluded)
		}
	}
}

// escape looks for choices under which no answer to the other unknown facts blocks.
func (w *world) escape(policies []*compiled, sure Verdict) Truth {
	w.steps++
	s := w.survey(policies, sure)
	if blocked := s.bounds.Blocked(); blocked != Unknown || w.steps > maxSteps {
		return blocked.not()
	}
	if s.open.chosen == noFact {
		return w.verdict(s.pending, s.sure).Blocked().not()
	}

	best := No
	w.eachAnswer(s.open.chosen, func() bool {
		best = max(best, w.escape(s.pending, s.sure))
		return best != Yes
	})
	return best
}

// Memberships returns the groups and roles that the policies name.
func (ps *Policies) Memberships() (groupIDs, roleIDs []string) {
	for _, info := range ps.facts.info {
		if info.kind == kindGroup {
			groupIDs = append(groupIDs, info.id)
		}
		if info.kind == kindRole {
			roleIDs = append(roleIDs, info.id)
		}
	}
	return groupIDs, roleIDs
}
