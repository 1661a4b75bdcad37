package planfile

import (
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

// In Privileged Identity Management, a membership counts only while it is active. So it is named, and not judged.

var (
	timedMember  = report.Unjudged{What: "eligible or timed members", Why: "it counts only while it is active"}
	timedByGroup = report.Unjudged{What: "eligible or timed members", Why: report.ThroughTimed}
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
		p.referents.Timed = append(p.referents.Timed, l.timedChange(l.holderOf(p, object), referent.Bounds{Member: member}))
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
