package access

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// Probe asks one policy about one condition at a time, with every doubt answered by
// the caller. That is how the analysis learns what a policy means without a second evaluator.
// A sign-in needs only the fields that the condition tests. It is not safe for concurrent use.
type Probe struct {
	policies Policies
	*compiled
	unsettled [AspectCount]*Doubt
	scratch   world // one serves for thousands of questions
}

// NewProbe takes a normalized policy.
func NewProbe(p *policy.Policy, strengths policy.Strengths) *Probe {
	probe := &Probe{policies: Policies{facts: newFactTable()}}
	probe.compiled = compile(p, &probe.policies.facts, strengths)
	return probe
}

// IsEnforced reports whether the policy is enabled.
func (p *Probe) IsEnforced(suppose Supposition) bool {
	if p.enforced == Unknown {
		return suppose(Doubt{Kind: DoubtUnread, Subject: "state", PolicyID: p.source.ID})
	}
	return p.enforced == Yes
}

// Has reports whether the policy has the condition.
func (p *Probe) Has(a Aspect) bool { return len(p.byAspect[a]) > 0 }

// IsUnread reports whether the condition's result is a doubt, whatever the sign-in.
func (p *Probe) IsUnread(a Aspect) bool {
	return slices.ContainsFunc(p.byAspect[a], func(c condition) bool {
		_, isFixed := c.(fixed)
		return isFixed
	})
}

// Principals are ids in lower case.
type Principals struct{ Users, Groups, Roles, HomeTenants, Locations []string }

// Named returns the ids that the policy includes, or those that it excludes.
func (p *Probe) Named(excluded bool) Principals {
	var named Principals
	lists := [kindCount]*[]string{
		kindUser: &named.Users, kindGroup: &named.Groups, kindRole: &named.Roles, kindHomeTenant: &named.HomeTenants, kindLocation: &named.Locations,
	}
	for _, info := range p.policies.facts.info[fixedFacts:] {
		isNamed := info.included
		if excluded {
			isNamed = info.excluded
		}
		if isNamed {
			*lists[info.kind] = append(*lists[info.kind], info.id)
		}
	}
	return named
}

// Applications returns the ids that the policy names.
func (p *Probe) Applications() []string { return p.policies.facts.applications }

// DeviceFilter returns a nil rule if there is none, or if it IsUnread.
func (p *Probe) DeviceFilter() (rule *devicefilter.Rule, excludes bool) {
	for _, c := range p.byAspect[Device] {
		if f, ok := c.(*deviceFilter); ok {
			return f.rule, f.excludes
		}
	}
	return nil, false
}

func (p *Probe) world(s SignIn, suppose Supposition) *world {
	w := &p.scratch
	w.answers = append(w.answers[:0], make([]Truth, len(p.policies.facts.info))...)
	p.policies.describe(w, s)
	w.suppose = suppose
	return w
}

// Test reports whether the sign-in meets the condition. It leaves aside what its application depends on.
func (p *Probe) Test(a Aspect, s SignIn, suppose Supposition) bool {
	w := p.world(s, suppose)
	w.isExempt = IsExempt(s.ApplicationID)
	if s.ApplicationID != "" && s.ApplicationID != microsoftGraph {
		w.setAudiences([]audience{reached(s.ApplicationID)})
	}

	result := Yes
	for _, c := range p.byAspect[a] {
		result = min(result, c.test(w))
	}
	return p.settle(a, result, suppose)
}

// CoversDependency reports whether a sign-in that also reaches the application meets the condition on applications.
func (p *Probe) CoversDependency(id string, suppose Supposition) bool {
	w := p.world(SignIn{}, suppose)
	w.setAudiences([]audience{reached(id)})
	return p.settle(Applications, p.byAspect[Applications][0].test(w), suppose)
}

func reached(id string) audience {
	return audience{id: id, reached: Yes, inOffice365: (*Catalog)(nil).inOffice365(id)}
}

// side is what a condition on users or on locations includes, or what it excludes.
type side interface {
	has(*world) Truth
	hasOnlyIDs() bool
}

func (p *people) hasOnlyIDs() bool {
	return !p.everyone && !p.anyGuest && p.guests == nil && p.unread == nil
}

func (p *places) hasOnlyIDs() bool {
	return !p.all && !p.trusted && len(p.novel) == 0 && p.unread == nil
}

func (p *Probe) side(a Aspect, excluded bool) side {
	if c, ok := p.byAspect[a][0].(*users); ok {
		if excluded {
			return &c.excluded
		}
		return &c.included
	}
	c := p.byAspect[a][0].(*locations)
	if excluded {
		return &c.excluded
	}
	return &c.included
}

// Lists reports whether the condition on users or on locations, which must not be
// IsUnread, has the sign-in among those that it includes, or among those that it excludes.
func (p *Probe) Lists(a Aspect, excluded bool, s SignIn, suppose Supposition) bool {
	return p.settle(a, p.side(a, excluded).has(p.world(s, suppose)), suppose)
}

// ListsOnlyIDs is true if Lists holds of just those who have one of the Named ids.
func (p *Probe) ListsOnlyIDs(a Aspect, excluded bool) bool { return p.side(a, excluded).hasOnlyIDs() }

// settle makes a doubt of a result that is still unknown. Another form of the policy shares it only if the condition is the same.
func (p *Probe) settle(a Aspect, result Truth, suppose Supposition) bool {
	if result != Unknown {
		return result == Yes
	}
	if p.unsettled[a] == nil {
		p.unsettled[a] = new(p.doubtAbout(a))
	}
	return suppose(*p.unsettled[a])
}

func (p *Probe) doubtAbout(a Aspect) Doubt {
	var paths []string
	if a == Users {
		paths = []string{usersPath}
	}
	if a == Unreadable {
		paths = slices.Clone(p.unmodelled)
	}
	for _, part := range parts(p.source, new(newFactTable())) {
		if part.aspect == a {
			paths = append(paths, "conditions."+part.name)
		}
	}

	d := Doubt{Kind: DoubtUnread, PolicyID: p.source.ID}
	var contents []string
	for _, path := range paths {
		unread, content := p.source.UnreadAt(path), p.source.ContentAt(path)
		contents = append(append(contents, unread...), content)
		if d.Subject == "" && (unread != nil || content != "") {
			d.Subject = path
		}
	}
	d.Content = strings.Join(contents, " ")
	return d
}
