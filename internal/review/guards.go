package review

import (
	"strings"

	"terraform-provider-entra/internal/impact"
	"terraform-provider-entra/internal/prose"
)

// Guards are a resource's settings. One that is unknown is left unset, for the
// plan that Terraform makes again just before the write.
type Guards struct {
	ProtectedDeviceIDs []string
	// NewlyProtected is true if a device is protected that was not before.
	NewlyProtected  bool
	MaxNewlyInScope *int64
	AllowLockout    bool
}

// dueGuards are the guards that one step has to pass.
type dueGuards struct {
	protected []string
	limit     *int64
	lockout   bool
}

// due never stands in the way of switching a policy off.
func (s Step) due() (d dueGuards) {
	if s.After == nil || s.disables() {
		return d
	}

	moves := s.FilterChanges() || s.enables()
	if moves || s.Guards.NewlyProtected {
		d.protected = s.Guards.ProtectedDeviceIDs
	}

	// A new policy that is not enforced moves nobody; enabling it will count them all.
	if moves && (s.Before != nil || s.enables()) {
		d.limit = s.Guards.MaxNewlyInScope
	}

	newlyBlocks := s.After.BlocksEveryone() && (moves || !s.Before.BlocksEveryone())
	d.lockout = newlyBlocks && !s.Guards.AllowLockout
	return d
}

func (d dueGuards) names() []string {
	var names []string
	if d.protected != nil {
		names = append(names, "protected_device_ids")
	}
	if d.limit != nil {
		names = append(names, "max_newly_in_scope")
	}
	if d.lockout {
		names = append(names, "allow_lockout = false")
	}
	return names
}

func (d dueGuards) check(change *impact.Change, name string, report *Report) {
	if err := change.CheckProtected(d.protected); err != nil {
		report.refuse("protected_device_ids", "protected_device_ids stops the change to "+name, prose.Sentence(err))
	}
	if d.limit != nil {
		if err := change.CheckEntering(*d.limit); err != nil {
			report.refuse("max_newly_in_scope", "max_newly_in_scope stops the change to "+name, prose.Sentence(err))
		}
	}
	if d.lockout && !change.LeavesADeviceOut() {
		refuseLockout(name, report)
	}
}

func (d dueGuards) cannotCheck(name string, why error, report *Report) {
	report.refuse("", "The guards on "+name+" cannot be checked",
		prose.Sentence(why)+"\n\nThe plan stops because of "+strings.Join(d.names(), " and ")+". Mend the cause, or lift the guard to go on unchecked.")
}

func refuseLockout(name string, report *Report) {
	report.refuse("", name+" would lock everyone out",
		"It would be enabled and block all users from all applications, with no excluded user, group or role, no other condition, "+
			"and no known device out of scope. Exclude your break-glass accounts, or set allow_lockout = true if this is intended.")
}
