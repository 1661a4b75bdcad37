package review

import (
	"errors"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// A plan takes devices from the export if there is one. A write takes them from
// Graph, and from the export only if the identity may not read them.

func isForbidden(err error) bool {
	var refusal interface{ Forbidden() bool }
	return errors.As(err, &refusal) && refusal.Forbidden()
}

// previewFleet needs no trust: a preview says where its devices are from.
func (j *judgement) previewFleet() (*inventory.Fleet, error) {
	if export, err := j.tenant.Export(j.ctx); export != nil || err != nil {
		return export, err
	}
	return j.tenant.Devices(j.ctx)
}

// guardFleet returns the devices that a guard may rest on.
func (j *judgement) guardFleet() (*inventory.Fleet, error) {
	if !j.writing {
		if export, err := j.trustedExport(); export != nil || err != nil {
			return export, err
		}
	}
	fleet, err := j.tenant.Devices(j.ctx)
	if j.writing && isForbidden(err) {
		return j.exportInstead(err)
	}
	return fleet, err
}

func (j *judgement) exportInstead(forbidden error) (*inventory.Fleet, error) {
	export, err := j.trustedExport()
	if export == nil {
		return nil, errors.Join(forbidden, err)
	}
	j.warnOnce(codeUnchecked, "The guards rest on an export", "This identity may not read devices (Device.Read.All), so writes are judged by "+
		impact.Provenance(export, j.options.Clock.Now())+".")
	return export, nil
}

// trustedExport returns nil if there is no export.
func (j *judgement) trustedExport() (*inventory.Fleet, error) {
	export, err := j.tenant.Export(j.ctx)
	if export == nil {
		return nil, err
	}
	if export.Len() == 0 {
		return nil, fmt.Errorf("%s is empty, which proves nothing. Export the devices again, or unset inventory_file", export.Origin())
	}

	var doubt *error
	j.locked(func() { doubt = j.exportDoubt })
	if doubt == nil {
		doubt = new(j.checkSameTenant(export))
		j.locked(func() { j.exportDoubt = doubt })
	}
	if *doubt != nil {
		return nil, *doubt
	}
	return export, nil
}

const exportSamples = 5

// checkSameTenant looks for a few of the export's devices in the directory, if that can be read.
func (j *judgement) checkSameTenant(export *inventory.Fleet) error {
	samples := min(exportSamples, export.Len())
	for i := range samples {
		if d, err := j.tenant.Device(j.ctx, export.ID(i*export.Len()/samples), false); d != nil || err != nil {
			return nil //nolint:nilerr // without Graph, the export is all there is
		}
	}
	return fmt.Errorf("%s seems to be from another tenant: this one has none of %d devices picked from it. Export this tenant's devices, or unset inventory_file",
		export.Origin(), samples)
}

// deviceRead is one device that a guard rests on.
type deviceRead struct {
	*devicefilter.Device // nil if there is none with the id
	// export is where it came from, or nil for Graph.
	export      *inventory.Fleet
	conflicting bool
}

// freshReads is the most devices that a write reads one by one; more come from the listing.
const freshReads = 25

// readDevice reads one of a number of devices.
func (j *judgement) readDevice(id string, number int) (deviceRead, error) {
	if read, ok := j.devices[id]; ok {
		return read, nil
	}
	var export *inventory.Fleet
	var read deviceRead
	var err error
	if !j.writing {
		export, err = j.trustedExport()
	}
	if export == nil && err == nil {
		read.Device, err = j.tenant.Device(j.ctx, id, j.writing && number <= freshReads)
	}
	if j.writing && isForbidden(err) {
		export, err = j.exportInstead(err)
	}
	if err != nil {
		return read, err
	}

	if export != nil {
		read.export = export
		if row, ok := export.Find(id); ok {
			read.Device, read.conflicting = export.Device(row), export.Conflicting(row)
		}
	}
	j.devices[id] = read
	return read, nil
}

// preferGraph replaces what an export says of a device, if Graph can be asked.
func (j *judgement) preferGraph(id string, read deviceRead) deviceRead {
	if read.export == nil {
		return read
	}
	d, err := j.tenant.Device(j.ctx, id, false)
	if err != nil {
		return read
	}
	return deviceRead{Device: d}
}

func label(d *devicefilter.Device) string {
	return fmt.Sprintf("%s (%s)", nameOf(d), d.Get(devicefilter.DeviceID))
}

func nameOf(d *devicefilter.Device) string {
	if name := d.Get(devicefilter.DisplayName); name != "" {
		return prose.Shorten(name, 40)
	}
	return d.Get(devicefilter.DeviceID)
}

// proves returns an error unless the source can say who is in the scope. A nil source is Graph.
func proves(source *inventory.Fleet, scope *impact.Filter) error {
	return deviceRead{export: source}.proves(scope)
}

// proves returns an error unless the read can say whether its device, or any if it has none, is in the scope.
func (r deviceRead) proves(scope *impact.Filter) error {
	source := r.export
	if scope == nil || scope.Evaluable() == nil && (source == nil || scope.Rule == nil) {
		return nil
	}
	if err := scope.Evaluable(); err != nil {
		return fmt.Errorf("the rule cannot be evaluated: %w", err)
	}
	return source.ProvesOf(scope.Rule, r.Device)
}

// controlRules say what the two device controls ask for.
var controlRules = map[string]*impact.Filter{
	"compliantDevice":    impact.Compliant,
	"domainJoinedDevice": impact.HybridJoined,
}

// asFarAsProved marks as unread whatever the source cannot judge, so that a
// missing column is never taken for null. blind says why, if it marked anything.
func asFarAsProved(policies []*policy.Policy, source deviceRead) (marked []*policy.Policy, blind error) {
	marked = slices.Clone(policies)
	for i, p := range policies {
		mark := func(path string, scope *impact.Filter) {
			if err := source.proves(scope); err != nil && mayBeEnforced(p) {
				changed := *marked[i]
				changed.Unread = append(slices.Clip(changed.Unread), path)
				if path == "grantControls" {
					changed.GrantControls = nil
				}
				marked[i], blind = &changed, fmt.Errorf("for %s, %w", p.QuotedName(), err)
			}
		}
		mark("conditions.devices", scopeOf(p))
		for control, scope := range controlRules {
			if p.Grants(control) && !p.Blocks() {
				mark("grantControls", scope)
			}
		}
	}
	return marked, blind
}
