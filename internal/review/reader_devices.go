package review

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/inventory"
)

// A plan takes devices from the export if there is one. A write takes them from Graph,
// and from the export only if the identity may not read them.

// previewFleet needs no trust: a preview says where its devices are from.
func (r *reader) previewFleet() (*inventory.Fleet, error) {
	if export, err := r.source.Export(r.ctx); export != nil || err != nil {
		return export, err
	}
	return read(r, r.source.Devices)
}

func (r *reader) Fleet() (*inventory.Fleet, error) {
	r.hasListedFleet = true
	if r.stage != AtWrite {
		if export, err := r.trustedExport(); export != nil || err != nil {
			return export, err
		}
	}
	fleet, err := read(r, r.source.Devices)
	if IsNotAllowed(err) {
		return r.exportInstead(err)
	}
	return fleet, err
}

func (r *reader) Device(id string) (guard.Device, error) {
	if r.stage != AtWrite {
		if export, err := r.trustedExport(); export != nil || err != nil {
			return deviceIn(export, id), err
		}
	}
	return r.LiveDevice(id)
}

// freshReads is the most devices that a write reads one by one. More come from the listing.
const freshReads = 25

func (r *reader) LiveDevice(id string) (guard.Device, error) {
	if d, ok := r.devices[id]; ok {
		return d, nil
	}
	d, err := r.lookUp(id, r.stage == AtWrite && len(r.devices) < freshReads)
	if IsNotAllowed(err) {
		export, err := r.exportInstead(err)
		return deviceIn(export, id), err
	}
	if err == nil {
		r.devices[id] = guard.Device{Device: d}
	}
	return guard.Device{Device: d}, err
}

func (r *reader) lookUp(id string, fresh bool) (*devicefilter.Device, error) {
	return read(r, func(ctx context.Context) (*devicefilter.Device, error) { return r.source.Device(ctx, id, fresh) })
}

// deviceIn takes nil for no export.
func deviceIn(export *inventory.Fleet, id string) guard.Device {
	d := guard.Device{Export: export}
	if export == nil {
		return d
	}
	if row, ok := export.Find(id); ok {
		d.Device = export.Device(row)
		d.IsConflicting = export.Conflicting(row)
	}
	return d
}

func (r *reader) exportInstead(notAllowed error) (*inventory.Fleet, error) {
	export, err := r.trustedExport()
	if export == nil {
		return nil, errors.Join(notAllowed, err)
	}
	// A review says where its devices are from in any case.
	notice := Notice(RestsOnExport{Export: export})
	if r.stage != InReview && !slices.Contains(r.notices, notice) {
		r.notices = append(r.notices, notice)
	}
	return export, nil
}

// trustedExport returns nil if there is no export.
func (r *reader) trustedExport() (*inventory.Fleet, error) {
	export, err := r.source.Export(r.ctx)
	if export == nil {
		return nil, err
	}
	if export.Len() == 0 {
		return nil, fmt.Errorf("%s is empty, which proves nothing. Export the devices again, or unset inventory_file", export.Origin())
	}

	doubt := r.gate.exportDoubt.Load()
	if doubt == nil {
		isSettled, err := r.checkSameTenant(export)
		doubt = &err
		if isSettled {
			r.gate.exportDoubt.Store(doubt)
		}
	}
	if *doubt != nil {
		return nil, *doubt
	}
	return export, nil
}

const exportSamples = 5

// checkSameTenant looks for a few of the export's devices in the directory. While that cannot be read, the export is all there is.
func (r *reader) checkSameTenant(export *inventory.Fleet) (isSettled bool, doubt error) {
	impatient := r.briefly()
	samples := min(exportSamples, export.Len())
	for i := range samples {
		d, err := impatient.lookUp(export.ID(i*export.Len()/samples), false)
		if d != nil || err != nil {
			return d != nil || IsNotAllowed(err), nil
		}
	}
	return true, fmt.Errorf("%s seems to be from another tenant: this one has none of %d devices picked from it. Export this tenant's devices, or unset inventory_file",
		export.Origin(), samples)
}
