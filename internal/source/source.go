// Package source is a tenant as the gate reads it: Graph, and the exports that stand in for parts of it.
package source

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime/debug"
	"sync"

	"terraform-provider-entra/internal/auth"
	"terraform-provider-entra/internal/lock"
	"terraform-provider-entra/internal/prose"

	"terraform-provider-entra/internal/signinlog"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/review"
)

// Options say what to read in place of Graph, or beside it.
type Options struct {
	InventoryFile, SignInLogFile string
	SignInLogDays                int
	// SavesMemory collects garbage sooner once a large fleet is read.
	SavesMemory bool
	// MayStayOffline is true if no credentials were asked for.
	MayStayOffline bool
	// These are true if the setting is not known until apply.
	InventoryUnknown, SignInLogUnknown bool
}

// HasSignInLog reports whether there is anything to replay.
func (o Options) HasSignInLog() bool {
	return o.SignInLogFile != "" || o.SignInLogDays > 0 || o.SignInLogUnknown
}

// Tenant reads each export, and the sign-ins, once. It is safe for concurrent use.
type Tenant struct {
	*graph.Client
	Options Options

	mu      sync.Mutex
	exports map[string]func() (*inventory.Fleet, error) // by file

	readingSignIns lock.Mutex
	// signIns and signInsErr are nil until the log has been read to its end, or has failed by itself.
	signIns    *signinlog.Log
	signInsErr error
}

var _ review.Source = (*Tenant)(nil)

// New does no I/O.
func New(client *graph.Client, options Options) *Tenant {
	return &Tenant{Client: client, Options: options}
}

// GateOptions returns those that follow from the tenant's settings.
func (s *Tenant) GateOptions() review.Options {
	settings := s.Settings()
	return review.Options{Replay: s.Options.HasSignInLog(), TenantID: settings.KnownTenant(), IsUSGovernment: settings.IsUSGovernment()}
}

// Fleet reads a file, or for "" the provider's export or else Graph.
func (s *Tenant) Fleet(ctx context.Context, file string) (*inventory.Fleet, error) {
	if file != "" {
		return s.readExport(ctx, file)
	}
	if export, err := s.Export(ctx); export != nil || err != nil {
		return export, err
	}
	return s.Devices(ctx)
}

// readExport reads each file once, however many blocks ask.
func (s *Tenant) readExport(ctx context.Context, file string) (*inventory.Fleet, error) {
	s.mu.Lock()
	key := filepath.Clean(file)
	if s.exports == nil {
		s.exports = map[string]func() (*inventory.Fleet, error){}
	}
	if s.exports[key] == nil {
		s.exports[key] = sync.OnceValues(func() (*inventory.Fleet, error) {
			fleet, err := s.makeRoomFor(inventory.ReadFile(ctx, file))
			if err != nil {
				return nil, err
			}
			return checked(fleet, file, s.CheckExportedFrom(fleet.TenantID))
		})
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

func (s *Tenant) makeRoomFor(fleet *inventory.Fleet, err error) (*inventory.Fleet, error) {
	if err == nil && s.Options.SavesMemory && fleet.Len() >= largeFleet && os.Getenv("GOGC") == "" {
		debug.SetGCPercent(largeFleetGCPercent)
	}
	return fleet, err
}

// Export implements review.Source.
func (s *Tenant) Export(ctx context.Context) (*inventory.Fleet, error) {
	switch {
	case s.Options.InventoryUnknown:
		return nil, errors.New("the provider's inventory_file is not known until apply")
	case s.Options.InventoryFile == "":
		return nil, nil
	}
	return s.readExport(ctx, s.Options.InventoryFile)
}

// Devices implements review.Source.
func (s *Tenant) Devices(ctx context.Context) (*inventory.Fleet, error) {
	fleet, err := s.ListDevices(ctx)
	return s.makeRoomFor(fleet, marked(err))
}

// Device implements review.Source.
func (s *Tenant) Device(ctx context.Context, deviceID string, fresh bool) (*devicefilter.Device, error) {
	read := s.LookUpDevice
	if fresh {
		read = s.ReadDevice
	}
	d, err := read(ctx, graph.DeviceKey{DeviceID: deviceID}, graph.TagStamp{})
	switch {
	case errors.Is(err, graph.ErrNotFound):
		return nil, nil
	case err != nil:
		return nil, marked(err)
	}
	return d.Device, nil
}

// Policies implements review.Source.
func (s *Tenant) Policies(ctx context.Context) ([]*policy.Policy, error) {
	return s.Snapshot(ctx)
}

// notSignedIn is a failure to sign in, which the gate tells from other failures.
type notSignedIn struct{ error }

func (e notSignedIn) Unwrap() []error { return []error{e.error, review.ErrNotSignedIn} }

func marked(err error) error {
	if errors.Is(err, auth.ErrSignIn) {
		return notSignedIn{err}
	}
	return err
}

// SignIns implements review.Source.
func (s *Tenant) SignIns(ctx context.Context) (*signinlog.Log, error) {
	if err := s.readingSignIns.Acquire(ctx); err != nil {
		return nil, err
	}
	defer s.readingSignIns.Release()
	if s.signIns != nil || s.signInsErr != nil {
		return s.signIns, s.signInsErr
	}

	log, err := s.readSignIns(ctx)
	if err == nil || ctx.Err() == nil { // one caller's timeout is not the others'
		s.signIns = log
		s.signInsErr = err
	}
	return log, err
}

// readSignIns prefers a file to Graph.
func (s *Tenant) readSignIns(ctx context.Context) (*signinlog.Log, error) {
	switch o := s.Options; {
	case o.SignInLogUnknown:
		return nil, errors.New("the provider's sign_in_log_file or sign_in_log_days is not known until apply")
	case o.SignInLogFile != "":
		return s.readLog(ctx, o.SignInLogFile)
	default:
		return s.ListSignIns(ctx, o.SignInLogDays)
	}
}

func (s *Tenant) readLog(ctx context.Context, name string) (*signinlog.Log, error) {
	log, err := signinlog.Read(ctx, name)
	if err != nil {
		return nil, err
	}
	for _, id := range log.TenantIDs {
		err = cmp.Or(err, s.CheckExportedFrom(id))
	}
	return checked(log, name, err)
}

func checked[T any](export *T, name string, problem error) (*T, error) {
	if problem != nil {
		return nil, fmt.Errorf("cannot use %s: %w", prose.Printable(name), problem)
	}
	return export, nil
}
