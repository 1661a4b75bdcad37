package provider

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
)

// source is the tenant as the gate and the data sources read it: Graph, and exports.
type source struct {
	client *graph.Client
	// file is the provider's export, or "".
	file        string
	fileUnknown bool

	mu      sync.Mutex
	exports map[string]func() (*inventory.Fleet, error) // by file
}

var _ review.Tenant = (*source)(nil)

// fleet reads a file, or for "" the provider's export or else Graph.
func (s *source) fleet(ctx context.Context, file string) (*inventory.Fleet, error) {
	if file != "" {
		return s.readExport(ctx, file)
	}
	if export, err := s.Export(ctx); export != nil || err != nil {
		return export, err
	}
	return s.Devices(ctx)
}

// readExport reads each file once, however many blocks ask.
func (s *source) readExport(ctx context.Context, file string) (*inventory.Fleet, error) {
	s.mu.Lock()
	key := filepath.Clean(file)
	if s.exports == nil {
		s.exports = map[string]func() (*inventory.Fleet, error){}
	}
	if s.exports[key] == nil {
		s.exports[key] = sync.OnceValues(func() (*inventory.Fleet, error) { return makeRoomFor(inventory.ReadFile(ctx, file)) })
	}
	read := s.exports[key]
	s.mu.Unlock()
	return read()
}

// The framework copies each list of ids several times, and by default the heap
// doubles before that garbage is collected. With a large fleet, memory matters
// more than the time that collecting sooner takes.
const (
	largeFleet          = 50_000
	largeFleetGCPercent = 25
)

func makeRoomFor(fleet *inventory.Fleet, err error) (*inventory.Fleet, error) {
	if err == nil && fleet.Len() >= largeFleet && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(largeFleetGCPercent)
	}
	return fleet, err
}

func (s *source) Export(ctx context.Context) (*inventory.Fleet, error) {
	switch {
	case s.fileUnknown:
		return nil, errors.New("the provider's inventory_file is not known until apply")
	case s.file == "":
		return nil, nil
	}
	return s.readExport(ctx, s.file)
}

func (s *source) Devices(ctx context.Context) (*inventory.Fleet, error) {
	return makeRoomFor(s.client.ListDevices(ctx))
}

func (s *source) Device(ctx context.Context, deviceID string, fresh bool) (*devicefilter.Device, error) {
	read := s.client.LookUpDevice
	if fresh {
		read = s.client.ReadDevice
	}
	d, err := read(ctx, graph.DeviceKey{DeviceID: deviceID}, graph.TagStamp{})
	switch {
	case errors.Is(err, graph.ErrNotFound):
		return nil, nil
	case err != nil:
		return nil, err
	}
	return d.Device, nil
}

func (s *source) Policies(ctx context.Context) ([]*policy.Policy, error) {
	return s.client.Snapshot(ctx)
}

func (s *source) Memberships(ctx context.Context, userID string, groupIDs, roleIDs []string) (groups, roles []string, err error) {
	return s.client.Memberships(ctx, userID, groupIDs, roleIDs)
}
