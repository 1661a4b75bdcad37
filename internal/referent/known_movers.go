package referent

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
)

// forSolver says what each mover has throughout. A user lacks what Graph has listed without them.
func (p *people) forSolver() (all []analysis.Mover) {
	if p.movers == nil {
		return nil
	}

	holders := slices.Concat(principalsOf(analysis.Group, p.groups), principalsOf(analysis.Role, p.roles))
	isListed := Set{}
	for _, holder := range holders {
		isListed[holder.ID] = p.moments[0].Below(holder.ID).IsWhole
	}

	for _, m := range p.movers {
		known := analysis.Mover{Principal: m.principal()}
		for _, holder := range holders {
			isOutside := func(within Set) bool { return !within[holder.ID] }
			switch {
			case !slices.ContainsFunc(m.within, isOutside):
				known.Has = append(known.Has, holder)
			case !m.isGroup && isListed[holder.ID]:
				known.Lacks = append(known.Lacks, holder)
			}
		}
		all = append(all, known)
	}
	return all
}

func principalsOf(kind analysis.PrincipalKind, ids []string) (principals []analysis.Principal) {
	for _, id := range ids {
		principals = append(principals, analysis.Principal{Kind: kind, ID: id})
	}
	return principals
}
