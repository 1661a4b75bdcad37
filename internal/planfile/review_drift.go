package planfile

import (
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
)

// driftForGate gives each drifted policy its three forms. A filter resource, where there is one, has the say on the filter.
func (p *Plan) driftForGate(t *tenant) review.Drift {
	d := review.Drift{Referents: p.drift.referents}
	for _, r := range p.referentResources {
		d.Planned = append(d.Planned, r.changes...)
	}
	for _, drifted := range p.drift.policies {
		d.Policies = append(d.Policies, review.DriftedPolicy{
			Addresses: []string{drifted.address}, ID: drifted.recorded.ID, Recorded: drifted.recorded, Now: drifted.now, Planned: p.plannedForm(drifted),
			IsPerhapsByAFilter: p.isPerhapsByAFilter(drifted),
		})
	}

	for _, id := range sortedKeys(p.drift.filters) {
		f := p.drift.filters[id]
		i := slices.IndexFunc(d.Policies, func(drifted review.DriftedPolicy) bool { return drifted.ID == id })
		if i < 0 && f.hasDrifted() {
			on := t.find(id)
			if on == nil && t.isOffline {
				on = policy.StandIn(id, id)
			}
			i = len(d.Policies)
			d.Policies = append(d.Policies, review.DriftedPolicy{ID: id, Recorded: on, Now: on, Planned: on})
		}
		if i >= 0 {
			f.layOn(&d.Policies[i])
		}
	}
	d.Policies = slices.DeleteFunc(d.Policies, func(drifted review.DriftedPolicy) bool {
		return drifted.Recorded == nil || !policy.Edit{Before: drifted.Recorded, After: drifted.Now}.Differs()
	})
	return d
}

func (f driftedFilter) layOn(d *review.DriftedPolicy) {
	with := func(p *policy.Policy, filter *devicefilter.Filter) *policy.Policy {
		if p == nil {
			return nil
		}
		return p.WithDeviceFilter(filter)
	}
	d.Recorded = with(d.Recorded, f.recorded)
	if f.isLeftOut {
		return
	}

	if !(policy.Edit{Before: d.Recorded, After: with(d.Now, f.recorded)}).Differs() {
		d.Addresses = nil
	}
	if f.hasDrifted() {
		d.Addresses = append(d.Addresses, f.address)
	}
	d.Now = with(d.Now, f.now)
	d.Planned = with(d.Planned, f.planned)
	if f.isAwaited && d.Planned != nil {
		d.Planned = d.Planned.Awaiting(policy.DevicesPath)
	}
}

// isPerhapsByAFilter looks for all that a filter resource can do. A policy's own state learns of that only at the next refresh.
func (p *Plan) isPerhapsByAFilter(d driftedPolicy) bool {
	_, hasFilterResource := p.drift.filters[d.recorded.ID]
	if hasFilterResource || !d.leavesFilterToOthers || d.now == nil {
		return false
	}
	e := policy.Edit{Before: d.recorded, After: d.now}
	return e.ChangesFilter() || (e.Disables() && d.now.DeviceFilter() != nil)
}

// plannedForm is the policy that the plan leaves at the address.
func (p *Plan) plannedForm(d driftedPolicy) *policy.Policy {
	for _, r := range p.resources {
		switch {
		case r.address != d.address:
		case r.isForgotten:
			return d.now
		case r.writes():
			return r.PolicyAfter()
		}
	}
	return d.now
}
