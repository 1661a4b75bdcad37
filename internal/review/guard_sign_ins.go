package review

import (
	"cmp"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// ProtectedSignIn is a sign-in that no change may make worse off.
type ProtectedSignIn struct {
	Name string
	// SignIn may have no target, which means each of the admin portals. With
	// MembershipsUnknown, the user's groups and roles are read if they matter.
	access.SignIn
	// DeviceID names a device in the directory, in place of SignIn.Device.
	DeviceID string
}

// targets has each as it is, and then with one doubt at a time.
func (s ProtectedSignIn) targets(cloud access.Cloud) (each []access.SignIn) {
	applications := []string{s.ApplicationID}
	if s.ApplicationID+s.UserAction+s.AuthenticationContext == "" {
		applications = cloud.AdminPortals()
	}
	usual := access.Stance{Cloud: cloud}
	s.Stance = usual
	for _, s.ApplicationID = range applications {
		each = append(each, s.SignIn)
	}

	for _, s.ApplicationID = range applications {
		for _, s.Stance = range usual.OneDoubtAtATime(s.ApplicationID) {
			each = append(each, s.SignIn)
			// App protection on a dependency blocks it where no app can be protected, as on Linux.
			if s.Stance.Dependency != "" {
				s.Stance.Apps = usual.Apps
				each = append(each, s.SignIn)
			}
		}
	}
	return each
}

// fate is what a view does to one target of a protected sign-in.
type fate struct {
	blocked access.Truth
	// hasSureWay is true if it is surely not blocked on some platform and at some location that it leaves open.
	hasSureWay bool
	// reasons names the policies that block it, or might.
	reasons string
	// blind says what could not be read, if the fate is undecided for that reason.
	blind error
}

// fates returns one fate for each target.
func (j *judgement) fates(s ProtectedSignIn, v view) ([]fate, error) {
	policies := slices.DeleteFunc(slices.Clone(v.policies), func(p *policy.Policy) bool { return !mayBeEnforced(p) })
	var blind error
	if s.DeviceID != "" {
		read, err := j.readDevice(s.DeviceID, 1)
		switch {
		case err != nil:
			return nil, err
		case read.Device == nil:
			return nil, fmt.Errorf("its device %s is not in the fleet; device_id takes the deviceId, not the object id", s.DeviceID)
		}
		s.Device = v.device(read.Device)
		policies, blind = asFarAsProved(policies, read)
	}

	compiled := access.Compile(policies)
	var fates []fate
	for _, target := range s.targets(j.options.cloud()) {
		f := fate{blocked: compiled.Evaluate(target).Blocked()}
		if f.blocked == access.Unknown && target.MembershipsUnknown {
			f.blind = j.readMemberships(&target, policies)
			f.blocked = compiled.Evaluate(target).Blocked()
		}
		if f.blocked == access.Unknown {
			f.blind = cmp.Or(f.blind, blind)
		}
		f.hasSureWay = f.blocked == access.No || compiled.PassesAtBest(target) == access.Yes
		if f.blocked != access.No {
			f.reasons = blockers(compiled.Explain(target))
		}
		fates = append(fates, f)
	}
	return fates, nil
}

func (j *judgement) readMemberships(s *access.SignIn, policies []*policy.Policy) error {
	// Only the policies that could block the sign-in are worth a request.
	doubtful := slices.DeleteFunc(slices.Clone(policies), func(p *policy.Policy) bool {
		return access.Compile([]*policy.Policy{p}).Evaluate(*s).Blocked() != access.Unknown
	})
	groupIDs, roleIDs := access.Compile(doubtful).Memberships()
	groups, roles, err := j.tenant.Memberships(j.ctx, s.UserID, groupIDs, roleIDs)
	if err != nil {
		return fmt.Errorf("%w. Or give the sign-in its group_ids and role_ids", err)
	}
	s.GroupIDs, s.RoleIDs, s.MembershipsUnknown = groups, roles, false
	return nil
}

func blockers(e access.Explanation) string {
	var lines []string
	for _, f := range e.Policies {
		if f.Blocks == access.Yes || f.Blocks == access.Unknown && !slices.ContainsFunc(e.Policies, func(f access.Finding) bool { return f.Blocks == access.Yes }) {
			lines = append(lines, f.Policy.QuotedName()+": "+f.Reason)
		}
	}
	slices.Sort(lines)
	return indented(lines)
}

func (j *judgement) guardSignIn(s ProtectedSignIn, c change) {
	if c.deviceID != "" && c.deviceID != s.DeviceID {
		return // another device's tags
	}
	name := "protected_sign_ins[" + prose.Quote(s.Name) + "]"
	after, err := j.fates(s, c.after)
	var before []fate
	if err == nil && slices.ContainsFunc(after, func(f fate) bool { return f.blocked != access.No }) {
		before, err = j.fates(s, c.before)
	}
	if err != nil {
		j.cannotCheckYet(c, name, err)
		return
	}

	for i, was := range before {
		now := after[i]
		losesLastSureWay := was.hasSureWay && !now.hasSureWay
		switch {
		case now.blocked == access.Yes && was.blocked != access.Yes:
			j.object(c.verdict, codeProtectedSignIns, "protected_sign_ins stops "+j.subject, fmt.Sprintf("The sign-in %s would be blocked, by:\n\n%s\n\n%s%s",
				prose.Quote(s.Name), now.reasons, c.advice, excludeOrUnprotect))
		case now.blocked != access.Unknown || was.blocked == access.Yes:
			continue
		case now.blind != nil:
			j.cannotCheckYet(c, name, now.blind)
		case was.blocked == access.Unknown && !losesLastSureWay:
			continue
		case c.incomplete:
			j.warnOnce(codeUnchecked, name+" is checked during apply", "Whether it would be blocked turns on a value that is not known yet. Nothing is written before it is checked.")
		default:
			j.object(c.verdict, codeProtectedSignIns, "protected_sign_ins stops "+j.subject, fmt.Sprintf("The sign-in %s might be blocked, by:\n\n%s\n\n%s%s",
				prose.Quote(s.Name), now.reasons, c.advice, excludeOrUnprotect))
		}
		return
	}
}

const excludeOrUnprotect = "To go on, exclude the user from the policy first, or take the sign-in out of protected_sign_ins."

// cannotCheckYet only warns in a plan, whose identity may have fewer permissions than the apply's.
func (j *judgement) cannotCheckYet(c change, guard string, why error) {
	if j.writing {
		j.cannotCheck(c.verdict, guard, why)
		return
	}
	j.warnOnce(codeUnchecked, guard+" cannot be checked", prose.Sentence(why)+"\n\nUnless it can be checked during apply, no write that could block it is made.")
}
