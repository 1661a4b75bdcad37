package review

import (
	"cmp"
	"slices"

	"terraform-provider-entra/internal/policy"
)

// rename is a proposal that deletes a policy, and one that creates another in its place.
type rename struct {
	// deletes and creates are indexes of proposals.
	deletes, creates int
	old, created     *policy.Policy
}

// joinRenames turns each rename into the replacement that it amounts to. The proposal that creates gets the one step.
func (w *wholePlan) joinRenames() {
	w.proposals = slices.Clone(w.proposals)
	isJoined := map[int]bool{}
	for _, r := range w.possibleRenames() {
		if isJoined[r.deletes] || isJoined[r.creates] {
			continue
		}
		isJoined[r.deletes] = true
		isJoined[r.creates] = true
		w.renames = append(w.renames, r)

		update := w.proposals[r.creates].Steps[0]
		update.Before = r.old
		update.After = withID(r.created, r.old.ID)
		update.isRename = true
		update.IsSensitive = update.IsSensitive || w.proposals[r.deletes].Steps[0].IsSensitive
		w.proposals[r.creates] = Proposal{Steps: []Step{update}, Replaces: r.old.ID, RefersTo: w.proposals[r.creates].RefersTo}
		w.proposals[r.deletes] = Proposal{}
	}
}

// possibleRenames has the likeliest first.
func (w *wholePlan) possibleRenames() (found []rename) {
	for i, creating := range w.proposals {
		if len(creating.Steps) != 1 || !creating.Steps[0].isCreate() {
			continue
		}
		created := creating.Steps[0].After
		for j, deleting := range w.proposals {
			if len(deleting.Steps) != 1 || deleting.Steps[0].After != nil {
				continue
			}
			old := w.Before.Find(deleting.Steps[0].Before.ID)
			if IsRename(created, old, w.Before.Policies) {
				found = append(found, rename{deletes: j, creates: i, old: old, created: created})
			}
		}
	}
	slices.SortStableFunc(found, func(a, b rename) int { return cmp.Compare(b.rank(), a.rank()) })
	return found
}

// rank puts a pair with one name before any other.
func (r rename) rank() likelihood {
	rank := likelihoodOf(r.created, r.old, r.old.Enforced())
	if r.created.DisplayName == r.old.DisplayName {
		rank += isTheSame + 1
	}
	return rank
}

// remarksOnRenames takes the index of a proposal.
func (w *wholePlan) remarksOnRenames(proposal int) []Remark {
	for _, r := range w.renames {
		switch proposal {
		case r.creates:
			return []Remark{{Kind: HasPredecessor, Policies: []*policy.Policy{r.old}}}
		case r.deletes:
			return []Remark{{Kind: HasSuccessor, Policies: []*policy.Policy{r.created}}}
		}
	}
	return nil
}
