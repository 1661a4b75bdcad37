package review

import (
	"slices"

	"terraform-provider-entra/internal/devicefilter"
)

// tracedFilter is an awaited filter with the ids of the policies that it may be for. They are nil if it may be for any.
type tracedFilter struct {
	AwaitedFilter
	ids []string
}

// trace gives up on references that lead more filters to some policies than those can hold.
// A plan shows what an expression refers to, but not a literal id beside that. As many equal filters as policies go on one each.
func (w *wholePlan) trace() []tracedFilter {
	var referring []tracedFilter
	for _, f := range w.awaited {
		referring = append(referring, tracedFilter{AwaitedFilter: f, ids: w.vacantAmong(f.Policies)})
	}

	traced := slices.Clone(referring)
	for _, f := range referring {
		var within []int
		for i, other := range referring {
			leadsElsewhere := slices.ContainsFunc(other.ids, func(id string) bool { return !slices.Contains(f.ids, id) })
			if other.ids != nil && !leadsElsewhere {
				within = append(within, i)
			}
		}
		switch {
		case len(within) > len(f.ids):
			for _, i := range within {
				traced[i].ids = nil
			}
		case within != nil && len(within) == len(f.ids) && w.areAlike(referring, within):
			for n, i := range within {
				if traced[i].ids != nil {
					traced[i].ids = f.ids[n : n+1]
				}
			}
		}
	}
	return traced
}

// vacantAmong returns the ids of those proposals' policies that remain, and that no other filter resource has.
func (w *wholePlan) vacantAmong(proposals []int) (ids []string) {
	for _, i := range proposals {
		for _, s := range w.steps[i] {
			if w.After.Find(s.id) != nil && !w.isHeld(s.id) {
				ids = append(ids, s.id)
			}
		}
	}
	return ids
}

// areAlike reports whether it makes no difference which of the filters goes on which of their policies.
func (w *wholePlan) areAlike(filters []tracedFilter, indexes []int) bool {
	first := filters[indexes[0]]
	return !slices.ContainsFunc(indexes, func(i int) bool {
		f := filters[i]
		mayLeaveAPolicy := f.Former != nil && !w.isReplaced(f.Former.ID)
		hasSameFilter := f.Filter != nil && devicefilter.SameFilter(f.Filter, first.Filter)
		return mayLeaveAPolicy || !hasSameFilter || !slices.Equal(f.ids, first.ids)
	})
}
