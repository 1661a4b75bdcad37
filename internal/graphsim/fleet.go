package graphsim

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"
	"time"
)

const (
	intuneAppID    = "0000000a-0000-0000-c000-000000000000"
	coManagedAppID = "54b943f8-d761-4f8d-951e-9cea1846db5a"
)

// Device is a directory device. Its name starts with its kind.
type Device struct {
	ID, DeviceID, Name, Kind    string
	OS, Version, Maker, Model   string
	Trust, Ownership, Profile   string
	MDMAppID, EnrollmentProfile string
	Compliant, Managed          *bool
	PhysicalIDs, SystemLabels   []string
	Tags                        [15]string
	Activity

	lastSignIn time.Time
}

// Activity says whether a device is in use.
type Activity struct {
	Disabled bool
	IdleDays int // from its last sign-in to the start of the simulator
}

func oneOf[T any](r *rand.Rand, choices ...T) T { return choices[r.IntN(len(choices))] }

func (d *Device) enrol(r *rand.Rand, percentCompliant int) {
	d.MDMAppID, d.Ownership, d.Managed, d.Compliant = intuneAppID, "Company", new(true), new(r.IntN(100) < percentCompliant)
}

func (d *Device) windows(r *rand.Rand, trust string) {
	d.OS, d.Trust = "Windows", trust
	d.Version = "10.0." + oneOf(r, "19045.5247", "22631.4460", "22631.4602", "26100.2605")
	d.Maker, d.Model, _ = strings.Cut(oneOf(r, "Dell Inc./Latitude 7440", "LENOVO/ThinkPad T14", "HP/EliteBook 840 G10", "Microsoft Corporation/Surface Laptop 6"), "/")
	d.PhysicalIDs = []string{fmt.Sprintf("[GID]:g:%016d", r.Int64N(1e16)), fmt.Sprintf("[HWID]:h:%016d", r.Int64N(1e16))}
}

func (d *Device) autopilot(r *rand.Rand, profile string) {
	d.windows(r, "AzureAd")
	d.EnrollmentProfile = profile
	d.PhysicalIDs = append(d.PhysicalIDs, "[ZTDId]:"+formatGUID(r.Uint64(), r.Uint64()), "[OrderID]:"+profile)
}

var kinds = []struct {
	name     string
	perMille int
	fill     func(*Device, *rand.Rand)
}{
	{"LT", 440, func(d *Device, r *rand.Rand) { // laptops
		d.autopilot(r, "Standard")
		d.enrol(r, 94)
		d.Tags[2] = oneOf(r, "", "Finance", "Sales", "Engineering")
	}},
	{"DT", 130, func(d *Device, r *rand.Rand) { // hybrid-joined desktops, half co-managed
		if d.windows(r, "ServerAd"); r.IntN(2) == 0 {
			d.enrol(r, 90)
			d.MDMAppID = coManagedAppID
		}
	}},
	{"SAW", 10, func(d *Device, r *rand.Rand) { // secure admin workstations
		d.autopilot(r, "Secure")
		d.enrol(r, 100)
		d.Tags[0] = "SAW"
	}},
	{"IPHONE", 160, func(d *Device, r *rand.Rand) {
		d.enrol(r, 90)
		d.OS, d.Version, d.Maker, d.Model = "IPhone", oneOf(r, "17.7.2", "18.1.1"), "Apple", oneOf(r, "iPhone 14", "iPhone 15 Pro")
		d.Ownership = oneOf(r, "Company", "Personal")
	}},
	{"ANDROID", 70, func(d *Device, r *rand.Rand) {
		d.enrol(r, 85)
		d.OS, d.Version, d.Maker, d.Model, d.Ownership = "AndroidForWork", oneOf(r, "14", "15"), "samsung", "SM-S921B", "Personal"
	}},
	{"MAC", 50, func(d *Device, r *rand.Rand) {
		d.enrol(r, 92)
		d.OS, d.Version, d.Maker, d.Model = "MacMDM", oneOf(r, "14.7.1", "15.1.1"), "Apple", "MacBook Pro"
	}},
	{"TEAMS", 20, func(d *Device, r *rand.Rand) { // Teams phones
		d.enrol(r, 100)
		d.OS, d.Version, d.Maker, d.Model, d.Tags[1] = "Android", "12", "Yealink", "MP56", "TeamsPhoneDevice"
	}},
	{"OLD", 15, func(d *Device, r *rand.Rand) { // Windows 7 and 8.1
		d.windows(r, "ServerAd")
		d.Version = oneOf(r, "6.1.7601.24546", "6.3.9600.20778")
		d.IdleDays = 200 * r.IntN(2)
	}},
	{"BYOD", 75, func(d *Device, r *rand.Rand) { // registered only
		d.windows(r, "Workplace")
		d.Maker, d.Model = "", ""
	}},
	{"TAGGED", 2, func(d *Device, r *rand.Rand) { // tagged, but unmanaged
		d.windows(r, "AzureAd")
		d.Managed, d.Compliant, d.Tags[0] = new(false), new(false), "SAW"
	}},
	{"CPC", 15, func(d *Device, r *rand.Rand) { // Cloud PCs
		d.windows(r, "AzureAd")
		d.enrol(r, 98)
		d.Maker, d.Model, d.SystemLabels = "Microsoft Corporation", "Cloud PC Enterprise", []string{"CloudPC", "M365Managed"}
	}},
	{"KIOSK", 8, func(d *Device, r *rand.Rand) {
		d.autopilot(r, "Kiosk")
		d.enrol(r, 80)
		d.Profile, d.SystemLabels = "Shared", []string{"MultiUser"}
	}},
	{"PRINTER", 5, func(d *Device, _ *rand.Rand) { d.Trust, d.Profile, d.Maker = "AzureAd", "Printer", "Canon" }},
}

// Device returns the fleet's device at an index, as it was made. Devices are
// computed, not stored, so a fleet can have any size. The first ones are one of each kind.
func (s *Server) Device(index int) Device {
	r := rand.New(rand.NewPCG(s.config.Seed, uint64(index)*0x9e3779b97f4a7c15))
	kind := index
	if index >= len(kinds) {
		kind = 0
		for lot := r.IntN(1000); lot >= kinds[kind].perMille; kind++ {
			lot -= kinds[kind].perMille
		}
	}
	// Both ids end in the index, which is how a look-up finds it.
	id := func() string { return formatGUID(r.Uint64(), r.Uint64()<<32|uint64(index)) }
	d := Device{ID: id(), DeviceID: id(), Kind: kinds[kind].name, Trust: "Workplace", Profile: "RegisteredDevice"}
	d.Name = fmt.Sprintf("%s-%04d", d.Kind, index)
	kinds[kind].fill(&d, r)
	return d
}

// appendJSON writes the selected properties. It is written out because
// reflection would make the simulator the slow side of a benchmark.
func (d *Device) appendJSON(out []byte, selected func(string) bool) []byte {
	separator := byte('{')
	name := func(name string) bool {
		if !selected(name) {
			return false
		}
		out, separator = append(append(append(out, separator, '"'), name...), `":`...), ','
		return true
	}
	for _, p := range [...][2]string{
		{"id", d.ID}, {"deviceId", d.DeviceID}, {"displayName", d.Name}, {"deviceOwnership", d.Ownership},
		{"enrollmentProfileName", d.EnrollmentProfile}, {"manufacturer", d.Maker}, {"mdmAppId", d.MDMAppID}, {"model", d.Model},
		{"operatingSystem", d.OS}, {"operatingSystemVersion", d.Version}, {"profileType", d.Profile}, {"trustType", d.Trust},
	} {
		if name(p[0]) {
			out = appendText(out, p[1])
		}
	}
	for i, flag := range [...]*bool{d.Compliant, d.Managed} {
		switch {
		case !name([...]string{"isCompliant", "isManaged"}[i]):
		case flag == nil:
			out = append(out, "null"...)
		default:
			out = strconv.AppendBool(out, *flag)
		}
	}
	for i, list := range [...][]string{d.PhysicalIDs, d.SystemLabels} {
		if name([...]string{"physicalIds", "systemLabels"}[i]) {
			out = append(out, '[')
			for j, element := range list {
				out = appendText(append(out, ","[:min(j, 1)]...), element)
			}
			out = append(out, ']')
		}
	}
	if name("accountEnabled") {
		out = strconv.AppendBool(out, !d.Disabled)
	}
	if name("approximateLastSignInDateTime") {
		out = append(d.lastSignIn.AppendFormat(append(out, '"'), time.RFC3339), '"')
	}
	if name("extensionAttributes") {
		for i, tag := range d.Tags {
			out = append(append(out, "{,"[min(i, 1)]), `"extensionAttribute`...)
			out = appendText(append(strconv.AppendInt(out, int64(i+1), 10), `":`...), tag)
		}
		out = append(out, '}')
	}
	if separator == '{' {
		out = append(out, '{')
	}
	return append(out, '}')
}

func appendText(out []byte, text string) []byte {
	switch {
	case text == "":
		return append(out, "null"...)
	case strings.ContainsFunc(text, func(r rune) bool { return r < ' ' || r == '"' || r == '\\' }):
		return append(out, reply(0, text).body...)
	}
	return append(append(append(out, '"'), text...), '"')
}
