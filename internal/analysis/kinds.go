package analysis

import (
	"reflect"
	"slices"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/sat"
)

// Kind is some sign-ins that move for one reason.
type Kind struct {
	// Opens is true if the sign-ins no longer have the Need, and false if they now do.
	Opens bool
	// Lacks is nil but in a requirement's gap, which Opens too. It is what the requirement needs of the sign-ins.
	Lacks *Need
	// Policies are to blame. Each is in the form that has the Need. A gap may have none.
	Policies []*policy.Policy
	Need     Need
	// Instead is what the policy's other form asks for, if it is the controls that change.
	Instead *Need
	Scope   Scope
	// Exceptions are policies that still ask as much of some sign-ins in the Scope. Only a kind that Opens has any.
	Exceptions []Exception
	// MoreExceptions is true if there are others besides.
	MoreExceptions bool

	// Certain is true if the Example moves however the doubts fall. Otherwise it depends on the Doubts.
	Certain bool
	Doubts  []Doubt
	// Exempt is true if only someone whom other policies exclude is concerned.
	Exempt bool
	// ExcludedBy are the policies that would stop the Example, if they did not exclude its user.
	ExcludedBy []*policy.Policy
	// AcceptedBy, in a gap, are other policies that ask the Example for a method or a device as the requirement does, and take less.
	AcceptedBy []Acceptance
	Example    Example
	// BareTargets open to nothing but a password, although the Example needs more.
	BareTargets []string
	// Undoing is "" but in a result of CompareDrift.
	Undoing Undoing
}

// Acceptance is a policy, and what it asks for.
type Acceptance struct {
	Policy *policy.Policy
	Need   Need
}

// Doubt is a doubt with its policy, if it is one policy's own.
type Doubt struct {
	access.Doubt
	// Answer is the one under which the example moves.
	Answer bool
	Policy *policy.Policy
}

const mostKinds = 5

func (d *direction) kinds() Kinds { return d.kindsOf(d.causes()) }

func (d *direction) kindsOf(causes []*cause) Kinds {
	d.surely = d.Surely(d.isDoubt)
	d.plainness = d.preferPlain()

	leads := d.leadsOf(causes, d.surely.Rewrite)
	if !slices.ContainsFunc(leads, func(l *lead) bool { return l.certain }) {
		together := d.surelyRefusedTogether()
		if d.possible(together, d.surely.Rewrite(d.lenient.allows)) {
			leads = d.leadsOf(causes, func(region sat.Literal) sat.Literal { return d.And(region, together) })
		}
	}

	var told []*lead
	more := false
	for len(leads) > 0 && !d.isUndecided {
		l := next(leads, told == nil)
		d.describe(l)
		if l.kind == nil {
			break
		}
		told = d.add(told, l)
		if len(told) > mostKinds {
			told = told[:mostKinds]
			more = true
			break
		}
		leads = slices.Concat(without(leads, l), d.leadsOf([]*cause{l.cause}, d.surely.Rewrite))
	}

	for _, l := range told {
		l.kind.Undoing = d.undoingOfKind(l)
	}
	slices.SortStableFunc(told, func(a, b *lead) int { return slices.Compare(a.gravity, b.gravity) })
	return Kinds{List: mapped(told, func(l *lead) Kind { return *l.kind }), More: more}
}

// next is the gravest lead. The first is a certain one if there is any, so that one is among the few that are told.
func next(leads []*lead, isFirst bool) *lead {
	if certain := filtered(leads, func(l *lead) bool { return l.certain }); isFirst && certain != nil {
		leads = certain
	}
	return slices.MinFunc(leads, func(a, b *lead) int { return slices.Compare(a.urgency, b.urgency) })
}

// add joins a kind to one that says the same of another policy, and keeps the wider of two that say it of one.
func (d *direction) add(told []*lead, l *lead) []*lead {
	for _, other := range told {
		k, theirs := l.kind, other.kind
		asksTheSame := reflect.DeepEqual(k.Need, theirs.Need) && reflect.DeepEqual(k.Lacks, theirs.Lacks) && reflect.DeepEqual(k.Instead, theirs.Instead)
		hasTheSameCaveats := k.Certain == theirs.Certain && k.Exempt == theirs.Exempt
		if hasTheSameCaveats && asksTheSame && reflect.DeepEqual(k.scopeAsTold(), theirs.scopeAsTold()) {
			theirs.Scope.Who.Excluded = among(theirs.Scope.Who.Excluded, k.Scope.Who.Excluded)
			theirs.Policies = distinct(slices.Concat(theirs.Policies, k.Policies))
			other.signIns = d.Or(other.signIns, l.signIns)
			return told
		}
		if d.says(other, l) {
			return told
		}
	}
	return append(filtered(told, func(other *lead) bool { return !d.says(l, other) }), l)
}

// scopeAsTold leaves out, of what opens, those who never had the need.
func (k Kind) scopeAsTold() Scope {
	if k.Opens {
		k.Scope.Who.Excluded = nil
	}
	return k.Scope
}

// says reports whether one kind has every sign-in of another, as when a policy loses users and applications at once.
func (d *direction) says(wide, narrow *lead) bool {
	areOfOnePolicy := wide.cause != narrow.cause && wide.gate == narrow.gate && len(narrow.kind.Policies) == 1
	isAsCertain := wide.kind.Certain || !narrow.kind.Certain
	isComparable := areOfOnePolicy && isAsCertain && reflect.DeepEqual(wide.kind.Need, narrow.kind.Need)
	hasItsTargets := without(narrow.kind.Scope.Values[access.Applications], wide.kind.Scope.Values[access.Applications]...) == nil
	if !isComparable || !hasItsTargets {
		return false
	}

	// A scope has all that is said of users, places and choices. What is said of devices and controls is in the region.
	said := wide.inScope
	if wide.aspect == access.Device || wide.aspect >= access.Unreadable {
		said = d.And(wide.region, said)
	}
	return !d.possible(d.lenient.allows, narrow.region, narrow.inScope, said.Not())
}
