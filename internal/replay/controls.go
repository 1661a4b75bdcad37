package replay

import (
	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/signinlog"
)

// demand is what a policy's controls may make of one kind of sign-in.
type demand struct {
	// These are the moves if the policy applies in that way.
	ifOnlyBefore, ifOnlyAfter, ifBoth moves
	// before is the verdict of today's controls, whatever the policy's state.
	before access.Verdict
	// challengeBefore is all that today's controls may ask, and challengeAfter what the new ones surely do.
	challengeBefore, challengeAfter access.Challenge
}

// moves takes the ways in which the policy may apply.
func (d *demand) moves(applies access.Matches) (possible moves) {
	if applies.Allows(access.Neither) {
		possible |= stays
	}
	if applies.Allows(access.OnlyBefore) {
		possible |= d.ifOnlyBefore
	}
	if applies.Allows(access.OnlyAfter) {
		possible |= d.ifOnlyAfter
	}
	if applies.Allows(access.Both) {
		possible |= d.ifBoth
	}
	return possible
}

// demandKey is all of a sign-in that a control can turn on.
type demandKey struct {
	client, target    uint32
	showsDevice       bool
	compliant, hybrid signinlog.Flag
}

func (j *judge) demand(s signIn) *demand {
	d := j.device(s.Device)
	key := demandKey{client: s.Client, target: s.Target, showsDevice: j.log.Devices[s.Device].ID != "", compliant: d.compliant, hybrid: d.hybrid}
	return j.demands.of(key, func() *demand { return j.demandOf(j.candidates(key)) })
}

// candidates has a sign-in for each value that the log leaves open.
func (j *judge) candidates(key demandKey) (all []access.SignIn) {
	client := j.log.Clients[key.client]
	apps := either(client.App, "browser", "mobileAppsAndDesktopClients", "other")
	if client.App == "" && key.showsDevice {
		apps = apps[:2] // a legacy client shows no device
	}

	// A password grant has the password, and nothing else.
	s := access.SignIn{HasKnown: client.PasswordGrant == signinlog.True, IsOutsideEdge: client.IsOutsideEdge}
	for _, s.ApplicationID = range j.resourcesOf(j.log.Targets[key.target]) {
		for _, s.ClientApp = range apps {
			for _, s.Platform = range either(client.Platform, access.Platforms...) {
				for _, s.Device = range standIns(key.compliant, key.hybrid) {
					all = append(all, s)
				}
			}
		}
	}
	return all
}

// resourcesOf adds "" for the other audiences of an enrolment. If a policy
// applies through one of those only, it is not known whether compliance spares it.
func (j *judge) resourcesOf(t signinlog.Target) []string {
	hasOtherAudiences := t.Audiences != "" && t.Audiences != t.Resource.ID
	if t.Resource.ID != access.IntuneEnrollment || !hasOtherAudiences {
		return []string{t.Resource.ID}
	}
	enrolment := access.Logged{SignIn: access.SignIn{ApplicationID: t.Resource.ID}}
	if j.comparison.Test(access.Applications, enrolment) == access.Both {
		return []string{t.Resource.ID}
	}
	return []string{t.Resource.ID, ""}
}

// standIns has a device for each way in which one could meet the controls.
func standIns(compliant, hybrid signinlog.Flag) (devices []*devicefilter.Device) {
	for _, isCompliant := range valuesOf(compliant, "False", "True") {
		for _, trustType := range valuesOf(hybrid, "AzureAD", "ServerAD") {
			d := &devicefilter.Device{}
			d.Set(devicefilter.IsCompliant, isCompliant)
			d.Set(devicefilter.TrustType, trustType)
			devices = append(devices, d)
		}
	}
	return devices
}

func valuesOf(f signinlog.Flag, ifFalse, ifTrue string) []string {
	switch f {
	case signinlog.False:
		return []string{ifFalse}
	case signinlog.True:
		return []string{ifTrue}
	default:
		return []string{ifFalse, ifTrue}
	}
}

func (j *judge) demandOf(candidates []access.SignIn) *demand {
	var nothing access.Demand
	controlsDiffer := j.comparison.ControlsChanged() || j.enforcedBefore != j.enforcedAfter
	d := &demand{before: access.Verdict{Best: access.Blocked, Worst: access.Granted}}

	for i, s := range candidates {
		before, after := j.comparison.Demands(s)
		d.before = d.before.Including(before.Verdict)
		if before.Worst >= access.Challenged && d.challengeBefore.Implies(before.Challenge) != access.Yes {
			d.challengeBefore = append(d.challengeBefore, before.Challenge...)
		}
		if !j.enforcedBefore {
			before = nothing
		}
		if !j.enforcedAfter {
			after = nothing
		}

		d.ifOnlyBefore |= movesBetween(before, nothing, true)
		d.ifOnlyAfter |= movesBetween(nothing, after, true)
		d.ifBoth |= movesBetween(before, after, controlsDiffer)

		switch {
		case after.Outcome() != access.Challenged || after.IsPartial:
			d.challengeAfter = nil
		case i == 0:
			d.challengeAfter = after.Challenge
		case after.Challenge.Implies(d.challengeAfter) != access.Yes:
			d.challengeAfter = nil
		}
	}
	return d
}
