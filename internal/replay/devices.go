package replay

import (
	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// deviceJudge finds a log's devices in the directory.
type deviceJudge struct {
	filters [2]*devicefilter.Filter
	// readable is false for a filter whose meaning is not known.
	readable [2]bool
	// anyDevice is what the filters may make of a device of which nothing is known.
	anyDevice    access.Matches
	needsRecords bool
	retagged     map[string]bool // by deviceId

	isRead  bool
	fleet   *inventory.Fleet
	failure error
	byIndex memo[uint32, *judgedDevice]
}

// judgedDevice is what a policy makes of one device.
type judgedDevice struct {
	matches access.Matches
	// byReading says whether today's filter covers it, under each of devicefilter.Readings.
	byReading         [len(devicefilter.Readings)]access.Truth
	compliant, hybrid signinlog.Flag
	// isConstant is true if today's filter must have made the same of it at the time.
	isConstant bool
	doubt      string
}

func newDeviceJudge(j *judge) deviceJudge {
	d := deviceJudge{retagged: map[string]bool{}}
	var coversAny [2]access.Truth
	for i, p := range []*policy.Policy{j.before, j.after} {
		f := p.DeviceFilter()
		d.filters[i] = f
		d.readable[i] = f.Evaluable() == nil && p.UnreadAt("conditions.devices") == nil
		coversAny[i] = access.Unknown
		if f == nil && d.readable[i] {
			coversAny[i] = access.Yes
		}
		d.needsRecords = d.needsRecords || f.Parsed() != nil || hasDeviceControl(p)
	}

	d.anyDevice = access.MatchesOf(coversAny[0], coversAny[1])
	if !j.comparison.Changed(access.Device) {
		d.anyDevice &= access.Alike
	} else if d.readable == [2]bool{true, true} {
		if d.filters[1].Within(d.filters[0]) {
			d.anyDevice &^= access.OnlyAfter
		}
		if d.filters[0].Within(d.filters[1]) {
			d.anyDevice &^= access.OnlyBefore
		}
	}

	for tag, value := range j.NewTags {
		if old, ok := j.OldTags[tag]; (!ok || old != value) && d.filters[1].Tests(tag.Attribute) {
			d.retagged[tag.DeviceID] = true
		}
	}
	return d
}

func hasDeviceControl(p *policy.Policy) bool {
	return p.Grants("compliantDevice") || p.Grants("domainJoinedDevice")
}

func (j *judge) looksAtDevicesAfter() bool {
	return j.devices.filters[1].Parsed() != nil || hasDeviceControl(j.after)
}

// mayBeRetagged needs no directory.
func (d *deviceJudge) mayBeRetagged(logged signinlog.Device) bool {
	return len(d.retagged) > 0 && (d.retagged[logged.ID] || logged.Identity == signinlog.IdentityUnknown)
}

func (j *judge) device(index uint32) *judgedDevice {
	return j.devices.byIndex.of(index, func() *judgedDevice { return j.judgeDevice(j.log.Devices[index]) })
}

func (j *judge) judgeDevice(logged signinlog.Device) *judgedDevice {
	d := &j.devices
	judged := &judgedDevice{matches: d.anyDevice, compliant: logged.Compliant, hybrid: logged.Hybrid, isConstant: j.before.DeviceFilter() == nil}
	if d.mayBeRetagged(logged) {
		judged.matches = access.AnyWay
	}

	switch logged.Identity {
	case signinlog.NoIdentity:
		judged.isConstant = true
		d.tryFilters(judged, [2]*devicefilter.Device{}, d.readable)
	case signinlog.IdentityUnknown:
		judged.doubt = "the log does not give their device"
	case signinlog.ForeignDevice:
		// Whether this tenant trusts the other's claims is not known.
		judged.compliant, judged.hybrid = unlessTrue(logged.Compliant), unlessTrue(logged.Hybrid)
		judged.doubt = "their device belongs to another tenant"
	case signinlog.OwnDevice:
		if d.needsRecords {
			j.judgeRecord(judged, logged.ID)
		}
	}
	return judged
}

func unlessTrue(f signinlog.Flag) signinlog.Flag {
	if f == signinlog.True {
		return signinlog.NotKnown
	}
	return f
}

func (j *judge) judgeRecord(judged *judgedDevice, id string) {
	d := &j.devices
	if !d.isRead {
		d.isRead = true
		d.fleet, d.failure = j.Fleet()
	}
	if d.failure != nil {
		judged.doubt = "the devices could not be read"
		return
	}
	row, found := d.fleet.Find(id)
	switch {
	case !found && d.fleet.Source == "":
		judged.doubt = "their device is no longer in the directory"
		return
	case !found:
		judged.doubt = "their device is not in the export"
		return
	case d.fleet.Conflicting(row):
		judged.doubt = "the export lists their device twice, with different values"
		return
	}

	record := d.fleet.Device(row)
	proves := func(f *devicefilter.Filter) bool { return f == nil || d.fleet.ProvesOf(f.Parsed(), record) == nil }
	if proves(devicefilter.Compliant) {
		judged.compliant = signinlog.FlagOf(devicefilter.Compliant.Parsed().Matches(record))
	}
	if proves(devicefilter.HybridJoined) {
		judged.hybrid = signinlog.FlagOf(devicefilter.HybridJoined.Parsed().Matches(record))
	}
	sides := [2]*devicefilter.Device{j.OldTags.Apply(record), j.NewTags.Apply(record)}
	var known [2]bool
	for i, f := range d.filters {
		known[i] = d.readable[i] && proves(f) && !impact.HasUnknownTag(f, sides[i])
	}
	d.tryFilters(judged, sides, known)
}

func (d *deviceJudge) tryFilters(judged *judgedDevice, sides [2]*devicefilter.Device, known [2]bool) {
	var covers [2][len(devicefilter.Readings)]access.Truth
	for i, f := range d.filters {
		folded := sides[i].Folded()
		for r, reading := range devicefilter.Readings {
			if sides[i] == nil {
				reading = devicefilter.Reading{} // the open readings are about registered devices
			}
			covers[i][r] = access.Unknown
			if known[i] {
				covers[i][r] = access.TruthOf(f == nil || f.Parsed().MatchesFolded(folded, reading) == (f.Mode == devicefilter.Include))
			}
		}
	}

	var matches access.Matches
	for r := range devicefilter.Readings {
		matches |= access.MatchesOf(covers[0][r], covers[1][r])
	}
	judged.byReading = covers[0]
	judged.doubt = "Microsoft does not document their device's case"
	if known != [2]bool{true, true} {
		matches &= judged.matches
		judged.doubt = "the filter, a tag or an attribute of their device is not known"
	}
	judged.matches = matches
	if matches.IsDecided() {
		judged.doubt = ""
	}
}
