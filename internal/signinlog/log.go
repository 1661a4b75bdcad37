// Package signinlog holds logged sign-ins in memory, and reads them from Graph's
// pages and from exports. What a shape of log lacks is not known, never false.
package signinlog

import (
	"slices"
	"time"
)

// Log is a set of sign-ins. Those that differ only in their time are one case.
type Log struct {
	// Source is the file or folder, or "" for Graph.
	Source string
	// TenantIDs are those that the files say they were exported from.
	TenantIDs []string
	Cases     []Case
	// The cases point into these.
	Users    []User
	Targets  []Target
	Clients  []Client
	Devices  []Device
	Places   []Place
	Verdicts []Verdicts

	// First and Last are the times of the sign-ins, or zero if none is known.
	First, Last time.Time
	// Partial says why sign-ins may be missing, or is "".
	Partial string
	Notes   []string

	events []event
}

// Case is a sign-in without its time. Each field but Ending is an index into the log's table of that name.
type Case struct {
	User, Target, Client, Device, Place, Verdicts uint32
	Ending                                        Ending
}

// event is a record's share of a case.
type event struct {
	index uint32 // of the case
	count uint32
	// time is the earliest and the latest that it can be, in Unix seconds. The earliest is 0 if it is not known.
	time period
}

// Counts returns, by case, how many sign-ins there are, and how many of them surely came after a time.
func (l *Log) Counts(since time.Time) (all, after []int) {
	all, after = make([]int, len(l.Cases)), make([]int, len(l.Cases))
	for _, e := range l.events {
		all[e.index] += int(e.count)
		if !since.IsZero() && e.time.first > since.Unix() {
			after[e.index] += int(e.count)
		}
	}
	return all, after
}

// Latest returns, by case, the time of the last sign-in in Unix seconds, or 0 if none is known.
func (l *Log) Latest() []int64 {
	latest := make([]int64, len(l.Cases))
	for _, e := range l.events {
		latest[e.index] = max(latest[e.index], e.time.first)
	}
	return latest
}

// AtTheLatest returns the log with each sign-in as late as it can have been, if any time is not sure.
// Otherwise a time counts as the earliest that it can be.
func (l *Log) AtTheLatest() (late *Log, differs bool) {
	if !slices.ContainsFunc(l.events, func(e event) bool { return e.time.first != e.time.last }) {
		return nil, false
	}
	late = new(*l)
	late.events = slices.Clone(l.events)
	for i, e := range l.events {
		late.events[i].time.first = e.time.last
	}
	return late, true
}

// Ending is how a sign-in ended. Of two records of one sign-in, the later in this list counts.
type Ending uint8

// The endings.
const (
	// neverJudged failed before Conditional Access. No case has it.
	neverJudged Ending = iota
	// Interrupted met the policies, and then failed for another reason, such as MFA.
	Interrupted
	EndingUnknown
	Blocked
	Succeeded
)

// Flag is a boolean that may not be known.
type Flag uint8

// The flags.
const (
	NotKnown Flag = iota
	False
	True
)

// FlagOf converts a bool.
func FlagOf(b bool) Flag {
	if b {
		return True
	}
	return False
}

// User is who signed in. ID is "" if the log only has a name.
type User struct {
	ID, Name string
}

// Application has ids in lower case. What is not known is "".
type Application struct {
	ID, Name string
	// OwnerID is the tenant that has registered it.
	OwnerID string
}

// Target is what was accessed.
type Target struct {
	Client, Resource Application
	// Audiences are the ids of all the resources that policies were tried on, joined by commas, if the log has them.
	Audiences string
}

// Client is how the sign-in was made, in a policy's words. "" is not known.
type Client struct {
	App, Platform string
	// IsOutsideEdge is true of another browser on Windows, where only Edge can have app protection.
	IsOutsideEdge bool
	// Risk and Flow may be "none".
	Risk, Flow string
	// PasswordGrant sends the password without a browser, and so can answer no prompt.
	PasswordGrant Flag
	// IsGuest, CrossTenant and HomeTenantID say what kind of user it is.
	IsGuest                   Flag
	CrossTenant, HomeTenantID string
	// ResourceTenantID is the tenant that was signed in to, and LoggedBy the one that the record says it comes from.
	ResourceTenantID, LoggedBy string
}

// Identity says what a sign-in showed of its device.
type Identity uint8

// The identities.
const (
	IdentityUnknown Identity = iota
	NoIdentity
	OwnDevice
	// ForeignDevice belongs to another tenant, which hides its id.
	ForeignDevice
)

// Device is what the log says of a device. Its operating system is left out: that comes from the user agent.
type Device struct {
	Identity          Identity
	ID                string // for OwnDevice
	Compliant, Hybrid Flag
}

// Place is where the sign-in came from. Either may be "".
type Place struct{ Address, Country string }

// Result is what Entra made of one policy.
type Result uint8

// The results. A report-only one counts as its enforced twin.
const (
	NoResult Result = iota
	NotApplied
	Passed
	Failed
	// Prompted is a report-only policy that would have had the user act.
	Prompted
)

// Conditions is a set of a policy's conditions, with Azure Monitor's bits.
type Conditions uint16

// The conditions.
const (
	OnApplication Conditions = 1
	OnUsers       Conditions = 2
	OnPlatform    Conditions = 4
	OnLocation    Conditions = 8
	OnClientApp   Conditions = 16
	OnSignInRisk  Conditions = 32
	OnUserRisk    Conditions = 64
	OnDevice      Conditions = 256
)

// Verdict is Entra's own on one policy. Graph v1.0 does not give the conditions.
type Verdict struct {
	PolicyID     string
	Result       Result
	Met, NotMet  Conditions
	IsReportOnly bool
	// ViaOffice365 is true if the log names that bundle as what the policy included or excluded the sign-in by.
	ViaOffice365 bool
}

// Stopped reports whether the policy was enforced and not met.
func (v *Verdict) Stopped() bool { return v.Result == Failed && !v.IsReportOnly }

// Verdicts are those of one sign-in.
type Verdicts []*Verdict

// SomeApplied reports whether the sign-in met the conditions of any policy.
func (vs Verdicts) SomeApplied() bool {
	return slices.ContainsFunc(vs, func(v *Verdict) bool { return v.Result > NotApplied })
}

// On returns NoResult for a policy that is not listed.
func (vs Verdicts) On(policyID string) Verdict {
	if i := slices.IndexFunc(vs, func(v *Verdict) bool { return v.PolicyID == policyID }); i >= 0 {
		return *vs[i]
	}
	return Verdict{}
}
