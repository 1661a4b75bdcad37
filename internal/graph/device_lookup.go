package graph

import (
	"context"
	"strings"
	"sync"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
)

// A few devices are cheaper to read one by one, and many from the listing. Neither
// their number nor the fleet's size is known ahead, so look-ups earn pages: a
// small fleet is soon listed, and a huge one costs little more than the look-ups.
const (
	lookupsBeforeListing = 6
	firstPages           = 12
	lookupsAPage         = 25
)

// deviceMemory holds the devices that were read one by one.
type deviceMemory struct {
	mu      sync.Mutex
	byID    map[string]*Device  // under both ids
	stamps  map[string]TagStamp // likewise, of this process's writes
	lookups int
}

// recall counts a look-up that it cannot answer, and returns how many there have been.
func (m *deviceMemory) recall(key DeviceKey) (*Device, int) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if d := m.byID[key.String()]; d != nil {
		return d, 0
	}
	m.lookups++
	return nil, m.lookups
}

func (m *deviceMemory) remember(d *Device) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.byID == nil {
		m.byID = map[string]*Device{}
	}
	for _, key := range d.keys() {
		m.byID[key] = d
	}
}

// stampOf returns the later of the given stamp and this process's own, which may be another resource's.
func (m *deviceMemory) stampOf(key DeviceKey, stamp TagStamp) TagStamp {
	m.mu.Lock()
	defer m.mu.Unlock()
	if own, ok := m.stamps[key.String()]; ok && !own.At.Before(stamp.At) {
		return own
	}
	return stamp
}

func (m *deviceMemory) wrote(d *Device, stamp TagStamp) {
	m.mu.Lock()
	defer m.mu.Unlock()
	if m.stamps == nil {
		m.stamps = map[string]TagStamp{}
	}
	for _, key := range d.keys() {
		m.stamps[key] = stamp
		delete(m.byID, key)
	}
}

func (d *Device) keys() []string {
	return []string{DeviceKey{ObjectID: d.ObjectID}.String(), DeviceKey{DeviceID: d.Get(devicefilter.DeviceID)}.String()}
}

func (k DeviceKey) String() string {
	if k.ObjectID != "" {
		return "object id " + strings.ToLower(k.ObjectID)
	}
	return "deviceId " + strings.ToLower(k.DeviceID)
}

// LookUpDevice is ReadDevice for a plan: an answer from earlier in this process will do.
func (c *Client) LookUpDevice(ctx context.Context, key DeviceKey, stamp TagStamp) (*Device, error) {
	stamp = c.deviceMemory.stampOf(key, stamp)
	d, lookups := c.deviceMemory.recall(key)
	fleet := c.deviceListing.fleet.Load()
	if fleet == nil && lookups > lookupsBeforeListing {
		fleet, _ = c.listDevices(ctx, firstPages+lookups/lookupsAPage) // without it, the device is read by itself
	}
	if d == nil && fleet != nil {
		d = FindDevice(fleet, key)
	}
	// Absence from the listing proves nothing.
	if d == nil || stamp.outdates(d) && c.clock.Now().Sub(stamp.At) < lagWindow {
		return c.ReadDevice(ctx, key, stamp)
	}
	return d, nil
}

// FindDevice returns nil if the fleet lacks the device.
func FindDevice(fleet *inventory.Fleet, key DeviceKey) *Device {
	row, ok := fleet.Find(key.DeviceID)
	// A device that registers again keeps its deviceId, but is another object.
	if key.ObjectID != "" && (!ok || !strings.EqualFold(fleet.ObjectID(row), key.ObjectID)) {
		row, ok = fleet.FindObject(key.ObjectID)
	}
	if !ok {
		return nil
	}
	return &Device{ObjectID: fleet.ObjectID(row), Device: fleet.Device(row)}
}
