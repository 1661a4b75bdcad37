package planfile

import (
	"slices"

	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

// In Privileged Identity Management, a membership counts only while it is active. So it is named, and not judged.

var (
	timedMember  = report.Unjudged{What: "eligible or timed members", Why: "it counts only while it is active"}
	timedByGroup = report.Unjudged{What: "eligible or timed members", Why: "the group has an eligible or timed membership, which counts only while it is active"}
)

func (l link) timedReader() referentReader {
	return referentReader{hold: l.holdTimed, read: l.readTimed, shown: []string{l.holder, l.member}}
}

func (l link) timedChange(holder string, bounds referent.Bounds) referent.Change {
	bounds.IsTimed = true
	return referent.Change{Kind: l.kind, ID: holder, IsUnjudged: true, Bounds: bounds}
}

func (l link) holdTimed(p *Plan, object attributes) {
	if member := object.id(l.member); member != "" {
		p.timed = append(p.timed, l.timedChange(l.holderOf(p, object), referent.Bounds{Member: member}))
	}
}

func (l link) readTimed(p *Plan, s sides) (edit referentEdit) {
	if s.before != nil {
		edit.changes = append(edit.changes, l.timedChange(l.holderOf(p, s.before), l.boundsOf(p, s.address, s.before)))
	}
	if s.after != nil {
		if holder, _ := l.plannedHolder(p, s); holder != "" {
			joins := l.timedChange(holder, l.boundsOf(p, s.address, s.after))
			joins.Bounds.OnlyAdds = true
			edit.changes = append(edit.changes, joins)
		}
	}
	if edit.changes != nil {
		edit.unjudged = &timedMember
	}
	return edit
}

// followTimed adds what a change to a group's members does through the group's own timed memberships.
func (p *Plan) followTimed() {
	byGroup := map[string][]referent.Change{}
	for _, held := range p.timed {
		member := held.Bounds.Member
		for _, id := range append(p.referents.Below(member).Members.Sorted(), member) {
			byGroup[id] = append(byGroup[id], held)
		}
	}

	for i := range p.referentResources {
		r := &p.referentResources[i]
		for _, c := range slices.Clone(r.changes) {
			if c.Kind != referent.Group {
				continue
			}
			for _, through := range byGroup[c.ID] {
				through.Bounds = c.Bounds
				through.Bounds.IsTimed = true
				r.changes = append(r.changes, through)
				if r.unjudged == nil {
					r.unjudged = &timedByGroup
				}
			}
		}
	}
}
