package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

// Words puts results into sentences. The zero value knows the built-in names only.
type Words struct {
	// Names are those of groups, users, locations and the like, by id in lower case.
	// An id whose name is "" is sensitive, and gets no built-in name either.
	Names map[string]string
	// SensitiveRules are device filter rules of which nothing may be shown.
	SensitiveRules []string
	// Moves are what each made-up location of a Map holds, by its id.
	Moves map[string]*policy.NamedLocation
	// Alike are the users and groups that each one stands for besides itself, as they join and leave the same groups.
	Alike map[string][]string
	// Crossed are the groups and roles that each such user or group joins or leaves.
	Crossed map[string][]string
	// Awaited say what is behind a doubt about a value that is not known until apply.
	Awaited []Awaited
	// AwaitedMembers say whom each made-up group stands for, by its id.
	AwaitedMembers map[string]AwaitedMembers

	isHypothetical bool
}

// AwaitedMembers are those who join a group or a role, or those who leave it, while it is not known until apply who they are.
type AwaitedMembers struct {
	Of    Principal
	Leave bool
	// RefersTo is as in Awaited.
	RefersTo string
}

// Awaited is a part of a policy that is not known until apply.
type Awaited struct {
	PolicyID, Path string
	// LocationID is that of the location whose contents are what is not known. It is "" if the policy's own value is.
	LocationID string
	// RefersTo is what the configuration refers to there, as in: the new group "Travellers". It may be "".
	RefersTo string
}

// Hypothetical returns words whose summaries say what would happen.
func (w Words) Hypothetical() Words {
	w.isHypothetical = true
	return w
}

// Label starts the line that has a kind's Summary.
func (k Kind) Label() string {
	switch {
	case k.Lacks != nil:
		return "Gap"
	case k.Opens:
		return "Opens"
	}
	return "Closes"
}

// MoreLine is for kinds of which there are More.
func (ks Kinds) MoreLine() string {
	if ks.List[0].Lacks != nil {
		return "There are more gaps: these are the " + prose.Number(len(ks.List)) + " gravest kinds."
	}
	return "It " + strings.ToLower(ks.List[0].Label()) + " more: these are the " + prose.Number(len(ks.List)) + " gravest kinds."
}

// Summary says who, what and where, and blames the policies:
//
//	members of "Contractors" no longer need MFA, for any application ("MFA for all")
func (w Words) Summary(k Kind) string {
	who, isSingular := w.who(k.Scope.Who)
	if k.Opens && k.Scope.Who.isEveryone() && k.Scope.Who.Kept != nil {
		who += " but " + w.people(k.Scope.Who.Kept)
	}

	if tenants := idsOf(k.Scope.Who.OtherTenants, HomeTenant); tenants != nil {
		who += " from any tenant but " + w.some(tenants, "and")
	}

	devices := w.devices(k.Scope.Device, k.Opens)
	if k.Lacks != nil {
		devices = w.gapDevices(k.Scope.Device)
	}

	text := strings.Join(slices.Concat([]string{who + " " + w.effect(k, isSingular)}, w.circumstances(k.Scope, devices)), ", ")
	switch {
	case k.Instead == nil:
	case k.Lacks != nil:
		text += "; the policy accepts " + w.need(*k.Instead)
	case k.Opens && (k.Instead.HasUnread || !k.Certain):
		text += "; " + w.need(*k.Instead) + " might do"
	case k.Opens:
		text += "; " + w.need(*k.Instead) + " will do"
	default:
		text += "; until now " + w.need(*k.Instead) + " would do"
	}
	if k.Policies == nil {
		return text
	}
	return text + " (" + PolicyNames(k.Policies) + ")"
}

func (w Words) effect(k Kind, isSingular bool) string {
	if k.Lacks != nil {
		return w.gapEffect(k)
	}

	need := w.need(k.Need)
	if k.Opens && k.changesAStrength() {
		need = "all that " + need + " asked for"
	}
	verb := "need " + need
	switch {
	case k.Need.Blocks:
		verb = "be blocked"
	case k.Need.Controls == nil:
		verb = "be stopped"
	}
	when := "now "
	if k.Opens {
		when = "no longer "
	}

	switch {
	case !k.Certain:
		return "might " + when + verb
	case w.isHypothetical:
		return "would " + strings.TrimPrefix(when, "now ") + verb
	case isSingular && k.Need.Blocks:
		return "is " + when + "blocked"
	case k.Need.Blocks:
		return "are " + when + "blocked"
	case isSingular:
		return when + "needs " + need
	}
	return when + "need " + need
}

// changesAStrength is true if the policy asks for the same custom strength in both forms, and that allows something else.
func (k Kind) changesAStrength() bool {
	if k.Instead == nil {
		return false
	}
	own, instead := strengthAmong(k.Need.Controls), strengthAmong(k.Instead.Controls)
	if own.Allows == "" || instead.Name == "" {
		return false
	}
	areFurtherMethods := instead.ID == "" && instead.Allows != ""
	isOneStrength := instead.ID == own.ID || areFurtherMethods
	return isOneStrength && own != instead
}

// strengthAmong returns the zero value if there is none. A policy has at most one.
func strengthAmong(controls []access.Control) access.Control {
	if i := slices.IndexFunc(controls, func(c access.Control) bool { return c.Name == access.ControlStrength }); i >= 0 {
		return controls[i]
	}
	return access.Control{}
}

// PolicyNames quotes a few.
func PolicyNames(policies []*policy.Policy) string {
	return prose.JoinWords(prose.AtMost(mapped(policies, (*policy.Policy).QuotedName), mostNames), "and")
}

// ShutOut is a clause.
func (w Words) ShutOut(s ShutOut) string {
	var who []string
	if s.Ungrouped {
		who = append(who, "a member who is in no group")
	}
	if s.Groups != nil {
		who = append(who, "a member whose only group is "+prose.JoinWords(prose.AtMost(mapped(s.Groups, w.name), mostNames), "or"))
	}
	return strings.Join(who, ", or ") + " can no longer reach any application in a browser, from any device or place (" + PolicyNames(s.Policies) + ")"
}
