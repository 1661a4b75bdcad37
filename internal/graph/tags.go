package graph

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"time"

	abstractions "github.com/microsoft/kiota-abstractions-go"
	"github.com/microsoftgraph/msgraph-sdk-go/deviceswithdeviceid"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
)

// Device is one directory device.
type Device struct {
	ObjectID string
	*devicefilter.Device
}

// Tag returns an extension attribute by name, or "" if it is unset.
func (d *Device) Tag(name string) string {
	if a, ok := devicefilter.LookupAttribute(name); ok {
		return d.Get(a)
	}
	return ""
}

// DeviceKey names a device by one of its two ids; ObjectID wins.
type DeviceKey struct{ ObjectID, DeviceID string }

// TagStamp lets a later process tell a stale read from an edit. Devices have no
// modification time, so it lists the values that our writes replaced.
type TagStamp struct {
	At       time.Time           `json:"at"`
	Replaced map[string][]string `json:"replaced"`
}

// outdates reports whether the device shows a value that the stamp's writes replaced.
func (s TagStamp) outdates(d *Device) bool {
	for name, replaced := range s.Replaced {
		if slices.Contains(replaced, d.Tag(name)) {
			return true
		}
	}
	return false
}

func (c *Client) deviceRequest(ctx context.Context, key DeviceKey) (*abstractions.RequestInformation, error) {
	if err := c.connect(ctx); err != nil {
		return nil, err
	}
	if key.ObjectID != "" {
		return c.devices().ByDeviceId(key.ObjectID).ToGetRequestInformation(ctx, nil)
	}
	return deviceswithdeviceid.NewDevicesWithDeviceIdRequestBuilderInternal(c.pathParameters(), c.adapter, &key.DeviceID).ToGetRequestInformation(ctx, nil)
}

func (c *Client) getDevice(ctx context.Context, key DeviceKey) (*Device, error) {
	request, err := c.deviceRequest(ctx, key)
	if err != nil {
		return nil, err
	}
	request.QueryParameters["%24select"] = strings.Join(inventory.GraphProperties(), ",")
	var head struct {
		ID   string          `json:"id"`
		Tags json.RawMessage `json:"extensionAttributes"`
	}
	body, err := c.send(ctx, call{request: request, permission: readDevices, check: func(body []byte) error { return json.Unmarshal(body, &head) }})
	switch {
	case hasStatus(err, http.StatusNotFound):
		return nil, ErrNotFound
	case err != nil:
		return nil, err
	case head.Tags == nil || !devicefilter.IsGUID(head.ID):
		return nil, errors.New("the answer from Graph lacks the device's id or its extensionAttributes")
	}
	builder := inventory.NewBuilder("")
	if err := builder.AddPage(body); err != nil {
		return nil, err
	}
	fleet, err := builder.Finish()
	if err != nil {
		return nil, err
	}
	return &Device{head.ID, fleet.Device(0)}, nil
}

// ReadDevice reads a device, again if the answer predates the stamp's write.
func (c *Client) ReadDevice(ctx context.Context, key DeviceKey, stamp TagStamp) (d *Device, err error) {
	stamp = c.deviceMemory.stampOf(key, stamp)
	_, err = c.poll(ctx, stamp.At.Add(lagWindow), func(int) (bool, error) {
		d, err = c.getDevice(ctx, key)
		if err != nil {
			return false, err
		}
		return !stamp.outdates(d), nil
	})
	if err == nil {
		c.deviceMemory.remember(d)
	}
	return d, err
}

// nullPatience is how many reads may miss a clearing by null before "" is tried.
const nullPatience = 3

// WriteTags sets extension attributes, or clears them with "", and reads them
// back: Graph can answer 204 and change nothing.
func (c *Client) WriteTags(ctx context.Context, d *Device, stamp TagStamp, tags map[string]string) (TagStamp, error) {
	changes := maps.Clone(tags)
	maps.DeleteFunc(changes, func(name, value string) bool { return d.Tag(name) == value })
	if len(changes) == 0 {
		return stamp, nil
	}
	key := DeviceKey{ObjectID: d.ObjectID}
	stamp = c.deviceMemory.stampOf(key, stamp)
	body := map[string]*string{}
	for name, value := range changes {
		body[name] = nil
		if value != "" {
			body[name] = &value
		}
	}
	if err := c.patchTags(ctx, key, body); err != nil {
		return stamp, err
	}
	if err := c.confirmTags(ctx, key, stamp, changes); err != nil {
		return stamp, err
	}
	stamp = c.stampTags(stamp, d, changes)
	c.deviceMemory.wrote(d, stamp)
	return stamp, nil
}

func (c *Client) confirmTags(ctx context.Context, key DeviceKey, stamp TagStamp, changes map[string]string) error {
	// Going back to a value of a moment ago, a stale read looks like success.
	needed, streak := 1, 0
	for name, value := range changes {
		if slices.Contains(stamp.Replaced[name], value) {
			needed = 2
		}
	}
	var pending []string
	triedEmpty := false
	done, err := c.poll(ctx, c.clock.Now().Add(lagWindow), func(attempt int) (bool, error) {
		read, err := c.getDevice(ctx, key)
		if err != nil {
			return false, err
		}
		unmet := slices.DeleteFunc(slices.Sorted(maps.Keys(changes)), func(name string) bool { return read.Tag(name) == changes[name] })
		if len(unmet) == 0 {
			streak++
			return streak == needed, nil
		}
		pending, streak = unmet, 0
		// Whether null or "" clears a value is not known, so both are tried.
		blanks := map[string]*string{}
		for _, name := range pending {
			if changes[name] == "" {
				blanks[name] = new("")
			}
		}
		if !triedEmpty && attempt+1 >= nullPatience && len(blanks) > 0 {
			triedEmpty = true
			if err := c.patchTags(ctx, key, blanks); !hasStatus(err, http.StatusBadRequest) {
				return false, err
			}
		}
		return false, nil
	})
	if err == nil && !done {
		return fmt.Errorf("%w: %s did not change within %s. Graph answers so when the caller lacks %s, and has been seen not to clear values; "+
			"check the permission, or set another value instead of clearing", ErrNoEffect, strings.Join(pending, ", "), lagWindow, writeDevices)
	}
	return err
}

func (c *Client) patchTags(ctx context.Context, key DeviceKey, tags map[string]*string) error {
	request, err := c.deviceRequest(ctx, key)
	if err != nil {
		return err
	}
	body, err := json.Marshal(map[string]map[string]*string{"extensionAttributes": tags})
	if err != nil {
		return err
	}
	_, err = c.send(ctx, call{request: with(request, abstractions.PATCH, body), permission: writeDevices})
	return err
}

func (c *Client) stampTags(earlier TagStamp, before *Device, changes map[string]string) TagStamp {
	stamp := TagStamp{At: c.clock.Now(), Replaced: map[string][]string{}}
	if stamp.At.Sub(earlier.At) < lagWindow {
		maps.Copy(stamp.Replaced, earlier.Replaced)
	}
	for name, value := range changes {
		replaced := append(slices.Clone(stamp.Replaced[name]), before.Tag(name))
		stamp.Replaced[name] = slices.DeleteFunc(replaced, func(old string) bool { return old == value })
	}
	return stamp
}
