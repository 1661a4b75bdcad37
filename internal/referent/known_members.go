package referent

import (
	"slices"

	"terraform-provider-entra/internal/analysis"
)

// knownMembers says what each mover and each named group has throughout. A user lacks what Graph has listed without them.
func (p *people) knownMembers() (all []analysis.Member) {
	if p.movers == nil {
		return nil
	}

	holders := slices.Concat(principalsOf(analysis.Group, p.groups), principalsOf(analysis.Role, p.roles))
	isListed := Set{}
	for _, holder := range holders {
		isListed[holder.ID] = p.moments[0].Below(holder.ID).IsWhole
	}

	memberOf := func(m mover, moves bool) analysis.Member {
		known := analysis.Member{Principal: m.principal(), Moves: moves}
		for _, holder := range holders {
			isOutside := func(within Set) bool { return !within[holder.ID] }
			switch {
			case !slices.ContainsFunc(m.within, isOutside):
				known.Has = append(known.Has, holder)
			case !m.isGroup && isListed[holder.ID]:
				known.Lacks = append(known.Lacks, holder)
			}
		}
		return known
	}

	for _, m := range p.movers {
		all = append(all, memberOf(m, true))
	}
	for _, id := range p.groups {
		all = append(all, memberOf(p.moverOf(id), false))
	}
	return all
}

func principalsOf(kind analysis.PrincipalKind, ids []string) (principals []analysis.Principal) {
	for _, id := range ids {
		principals = append(principals, analysis.Principal{Kind: kind, ID: id})
	}
	return principals
}
