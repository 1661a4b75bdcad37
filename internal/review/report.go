package review

import (
	"cmp"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/inventory"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/referent"
)

// Report is the result of a review.
type Report struct {
	Notices  []Notice
	Verdicts []Verdict
	// RuleFindings are about the text of the new device filter.
	RuleFindings []finding.Finding
	// Err says why the change must not be made although no guard has said so, or is nil.
	Err error
}

// Refused reports whether the change must not be made.
func (r Report) Refused() bool { return r.Err != nil || refuses(r.Verdicts) }

func (r *Report) add(other Report) {
	r.Notices = append(r.Notices, other.Notices...)
	r.Verdicts = append(r.Verdicts, other.Verdicts...)
	r.RuleFindings = append(r.RuleFindings, other.RuleFindings...)
	r.Err = cmp.Or(r.Err, other.Err)
}

// Notice is a warning that is no guard's. Its types are the previews, and those in this file.
type Notice interface{ Code() finding.Code }

// NeverApplies is an enabled policy whose conditions no sign-in meets.
type NeverApplies struct{ Policy *policy.Policy }

// RestsOnExport means that a guard wanted Graph's devices, and that this run may not read them.
type RestsOnExport struct{ Export *inventory.Fleet }

// PoliciesUnlisted means that a tag was planned without knowing which policies test it.
type PoliciesUnlisted struct{ Err error }

// ChangedSincePlan is a policy that asked more when it was deleted than when that was planned.
type ChangedSincePlan struct {
	Policy *policy.Policy
	Paths  []string
}

// UnreliableLog means that a review's replays may have missed sign-ins.
type UnreliableLog struct{ Why string }

// BareUntilFilter is a new policy that blocks every device until an awaited filter is written, if that is for it.
type BareUntilFilter struct{ Policy *policy.Policy }

// MayLoseFilter is a policy that an awaited filter may leave, and that could then lock everyone out.
type MayLoseFilter struct{ Policy *policy.Policy }

// GuardsAwaitPolicy means that a review could not judge the guards of an awaited filter.
type GuardsAwaitPolicy struct{}

// NoAdministrator means that a finished plan leaves no Global Administrator who can sign in.
type NoAdministrator struct {
	// IsSure is false if the tenant may have some that the plan does not show.
	IsSure bool
}

// Code implements Notice.
func (NoAdministrator) Code() finding.Code { return finding.Lockout }

// StaleReferent is a location or a strength that Graph has otherwise than the plan that changes it.
type StaleReferent struct {
	Kind referent.Kind
	Name string
}

// ReferentsUnread means that the members of groups, the holders of roles or the named locations could not be read.
type ReferentsUnread struct {
	Kind referent.Kind
	Err  error
}

// Code implements Notice.
func (StaleReferent) Code() finding.Code { return finding.Unchecked }

// Code implements Notice.
func (NeverApplies) Code() finding.Code { return finding.NeverApplies }

// Code implements Notice.
func (RestsOnExport) Code() finding.Code { return finding.Unchecked }

// Code implements Notice.
func (PoliciesUnlisted) Code() finding.Code { return finding.Unchecked }

// Code implements Notice.
func (ChangedSincePlan) Code() finding.Code { return finding.Unchecked }

// Code implements Notice.
func (UnreliableLog) Code() finding.Code { return finding.Unchecked }

// Code implements Notice.
func (BareUntilFilter) Code() finding.Code { return finding.Unchecked }

// Code implements Notice.
func (MayLoseFilter) Code() finding.Code { return finding.Unchecked }

// Code implements Notice.
func (GuardsAwaitPolicy) Code() finding.Code { return finding.Unchecked }
