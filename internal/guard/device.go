package guard

import (
	"fmt"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
)

// Proves returns an error unless the record can say whether its device, or any device if it has none, is in the filter's scope.
func (d Device) Proves(f *devicefilter.Filter) error {
	if err := f.Evaluable(); err != nil {
		return fmt.Errorf("the rule cannot be evaluated: %w", err)
	}
	if f == nil {
		return nil
	}
	return d.provesRule(f.Parsed())
}

func (d Device) provesRule(rule *devicefilter.Rule) error {
	if d.Export == nil {
		return nil
	}
	return d.Export.ProvesOf(rule, d.Device)
}

// gapFor returns nil if the record Proves the filter.
func (d Device) gapFor(f *devicefilter.Filter) Gap {
	switch err := d.Proves(f); {
	case err == nil:
		return nil
	case f.Evaluable() != nil:
		return Unreadable{Err: err}
	default:
		return NotInExport{Err: err}
	}
}

// with returns the record once the tags are written.
func (d Device) with(tags inventory.Tags) Device {
	if d.Device != nil {
		d.Device = tags.Apply(d.Device)
	}
	return d
}

// forAnalysis describes a device as a sign-in shows it. possible are tags that may turn out to be for it.
// A rule that the record cannot judge has no known result, so that a missing column is never taken for null.
func (d Device) forAnalysis(possible inventory.Tags) analysis.Device {
	if d.Device != nil && d.Disabled {
		return noIdentity
	}
	subject := impact.SubjectOf(d.Device, possible)
	return func(rule *devicefilter.Rule, reading devicefilter.Reading) access.Truth {
		if d.provesRule(rule) != nil {
			return access.Unknown
		}
		return subject.Matches(rule, reading)
	}
}

// exportGap returns nil if the record can judge every rule.
func (d Device) exportGap(rules []*devicefilter.Rule) Gap {
	for _, rule := range rules {
		if err := d.provesRule(rule); err != nil {
			return NotInExport{Err: err}
		}
	}
	return nil
}

// noIdentity is a sign-in that shows no device.
var noIdentity analysis.Device = impact.SubjectOf(nil, nil).Matches
