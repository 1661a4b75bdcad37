package review

import (
	"context"
	"errors"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/replay"
	"terraform-provider-entra/internal/signinlog"
)

// Source is where the gate reads a tenant. An error for a missing permission has a method Forbidden that returns true.
type Source interface {
	// Policies are recent, and show this process's own writes.
	Policies(ctx context.Context) ([]*policy.Policy, error)
	// PolicyPlans returns their names. It asks once, and soon gives up.
	PolicyPlans(ctx context.Context) ([]string, error)

	// Export is the file that stands in for the directory's devices, or nil.
	Export(ctx context.Context) (*inventory.Fleet, error)
	// Devices lists the directory, perhaps as it was earlier in this process.
	Devices(ctx context.Context) (*inventory.Fleet, error)
	// Device is nil if the directory has none with that deviceId. Unless fresh, an earlier read will do.
	Device(ctx context.Context, deviceID string, fresh bool) (*devicefilter.Device, error)

	Account(ctx context.Context, userID string) (policy.Account, error)
	GroupExists(ctx context.Context, groupID string) (bool, error)
	// Memberships returns those of the groups and roles that the user has.
	Memberships(ctx context.Context, userID string, groupIDs, roleIDs []string) (groups, roles []string, err error)
	replay.Directory
	// DirectMembers says of each whether it is a group or a user. It returns nil if there is no such group.
	DirectMembers(ctx context.Context, groupID string) (map[string]policy.MemberKind, error)
	// Strength returns what a custom authentication strength allows.
	Strength(ctx context.Context, id string) (*policy.Strength, error)
	// ForgetDirectory has the next questions on accounts, groups, roles and locations put to Graph again.
	ForgetDirectory()
	// Names returns, by id, those that can be read. It soon gives up.
	Names(ctx context.Context, groupIDs, userIDs, locationIDs []string) map[string]string

	// SignIns is called only with Options.Replay, and gives the same log every time.
	SignIns(ctx context.Context) (*signinlog.Log, error)
}

var (
	// ErrNotSignedIn is in the errors of a Source that has no credentials.
	ErrNotSignedIn = errors.New("there are no credentials")
	// ErrNoDevices is what a Source says of devices under Options.PlanOnly.
	ErrNoDevices = errors.New("the review has no devices. Sign in, or give --devices")

	errNoLog = errors.New("there is no sign-in log to replay. Set sign_in_log_file or sign_in_log_days on the provider, or give entra-ca --sign-ins")
)

// IsNotAllowed is true of a read that this run may not make, as opposed to one that failed.
func IsNotAllowed(err error) bool {
	var refusal interface{ Forbidden() bool }
	return errors.Is(err, ErrNotSignedIn) || (errors.As(err, &refusal) && refusal.Forbidden())
}
