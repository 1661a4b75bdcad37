package policy

import (
	"slices"
	"strings"
)

// GainsDeviceRegistration is the entry of Gains for a flow condition that is added to a policy on all applications.
const GainsDeviceRegistration = "device registration"

// Gains names the ways in which after may ask more of some sign-in than before
// does, leaving aside the state and the device filter. None means that it surely does not.
func Gains(before, after *Policy) []string {
	var gains []string
	if gainsUsers(before.Conditions.Users, after.Conditions.Users) {
		gains = append(gains, "users")
	}
	if gainsApplications(before.Conditions.Applications, after.Conditions.Applications) {
		gains = append(gains, "applications")
	}
	if gainsDeviceRegistration(before.Conditions, after.Conditions) {
		gains = append(gains, GainsDeviceRegistration)
	}
	if widensOtherConditions(before.Conditions, after.Conditions) {
		gains = append(gains, "wider conditions")
	}
	if isStricter(before, after) {
		gains = append(gains, "stricter controls")
	}
	return gains
}

// adds reports whether after has an entry that before lacks. "None" is no entry.
func adds(before, after []string) bool {
	return slices.ContainsFunc(after, func(entry string) bool {
		same := func(other string) bool { return strings.EqualFold(BareID(entry), BareID(other)) }
		return !same("None") && !slices.ContainsFunc(before, same)
	})
}

func differ[T any](a, b T) bool { return !alike("", encode(a), encode(b), false) }

func gainsUsers(before, after Users) bool {
	includesMore := adds(before.IncludeUsers, after.IncludeUsers) || adds(before.IncludeGroups, after.IncludeGroups) ||
		adds(before.IncludeRoles, after.IncludeRoles) || after.IncludeGuests != nil && differ(before.IncludeGuests, after.IncludeGuests)
	excludesFewer := adds(after.ExcludeUsers, before.ExcludeUsers) || adds(after.ExcludeGroups, before.ExcludeGroups) ||
		adds(after.ExcludeRoles, before.ExcludeRoles) || before.ExcludeGuests != nil && differ(before.ExcludeGuests, after.ExcludeGuests)
	return includesMore && !hasAll(before.IncludeUsers) || excludesFewer
}

func gainsApplications(before, after Applications) bool {
	return widensLists(before.Include, before.Exclude, after.Include, after.Exclude) || differ(before.Filter, after.Filter) ||
		adds(before.UserActions, after.UserActions) || adds(before.AuthenticationContexts, after.AuthenticationContexts)
}

// gainsDeviceRegistration is the one way in which a further condition widens a policy: only
// with a flow condition is a policy on all applications enforced on device registration.
func gainsDeviceRegistration(before, after Conditions) bool {
	return before.AuthenticationFlows == nil && after.AuthenticationFlows != nil && hasAll(after.Applications.Include)
}

func widensLists(included, excluded, nowIncluded, nowExcluded []string) bool {
	return !hasAll(included) && adds(included, nowIncluded) || adds(nowExcluded, excluded)
}

// widensLevels is for a list that, when empty, is no condition.
func widensLevels(before, after []string) bool {
	return len(before) > 0 && (len(after) == 0 || adds(before, after))
}

func widensOtherConditions(before, after Conditions) bool {
	platforms := func(c Conditions) Platforms {
		if c.Platforms == nil {
			return Platforms{Include: []string{"all"}}
		}
		return *c.Platforms
	}
	locations := func(c Conditions) Locations {
		if c.Locations == nil {
			return Locations{Include: []string{"All"}}
		}
		return *c.Locations
	}
	flows := func(c Conditions) []string {
		if c.AuthenticationFlows == nil {
			return nil
		}
		return c.AuthenticationFlows.TransferMethods
	}
	return widensLists(before.ClientAppTypes, nil, after.ClientAppTypes, nil) ||
		widensLists(platforms(before).Include, platforms(before).Exclude, platforms(after).Include, platforms(after).Exclude) ||
		widensLists(locations(before).Include, locations(before).Exclude, locations(after).Include, locations(after).Exclude) ||
		widensLevels(before.SignInRiskLevels, after.SignInRiskLevels) ||
		widensLevels(before.UserRiskLevels, after.UserRiskLevels) ||
		widensLevels(before.ServicePrincipalRiskLevels, after.ServicePrincipalRiskLevels) ||
		widensLevels(before.InsiderRiskLevels, after.InsiderRiskLevels) ||
		widensLevels(flows(before), flows(after)) ||
		differ(before.ClientApplications, after.ClientApplications)
}

// isStricter is false if meeting the old grant controls always meets the new ones.
func isStricter(before, after *Policy) bool {
	was, now := before.GrantControls, after.GrantControls
	switch {
	case now == nil || before.Blocks():
		return false
	case was == nil || after.Blocks():
		return true
	}

	old, fresh := was.each(), now.each()
	metAll, needsAll := was.Operator == "AND" || len(old) == 1, now.Operator == "AND" || len(fresh) == 1
	isMet := func(needed string) bool {
		return slices.ContainsFunc(old, func(met string) bool { return meets(met, needed) })
	}
	isOfNoUse := func(met string) bool {
		return !slices.ContainsFunc(fresh, func(needed string) bool { return meets(met, needed) })
	}
	switch {
	case metAll && needsAll:
		return slices.ContainsFunc(fresh, func(needed string) bool { return !isMet(needed) })
	case metAll:
		return !slices.ContainsFunc(fresh, isMet)
	case needsAll:
		return true
	}
	return slices.ContainsFunc(old, isOfNoUse)
}

// methodsWeakestFirst each accept whatever meets a later one.
var methodsWeakestFirst = []string{"mfa", MultifactorStrength, PasswordlessStrength, PhishingResistantStrength}

// meets reports whether whoever has met one control meets the other.
func meets(met, needed string) bool {
	met, needed = strings.ToLower(BareID(met)), strings.ToLower(BareID(needed))
	rank := slices.Index(methodsWeakestFirst, needed)
	return met == needed || (rank >= 0 && slices.Index(methodsWeakestFirst, met) > rank)
}

func (g *GrantControls) each() []string {
	controls := slices.Concat(g.BuiltIn, g.CustomFactors, g.TermsOfUse)
	if g.AuthenticationStrength != nil {
		controls = append(controls, g.AuthenticationStrength.ID)
	}
	return controls
}

// CanBlock reports whether the controls can turn away a modern client, and not only prompt it.
func (p *Policy) CanBlock() bool {
	if p.Blocks() || p.Grants("compliantDevice") || p.Grants("domainJoinedDevice") || p.UnreadAt("grantControls") != nil {
		return true
	}
	if p.NeedsManagedApp() && !p.isForPhonesOnly() {
		return true
	}
	return p.GrantControls != nil && adds(BuiltInControls, p.GrantControls.BuiltIn)
}

// NeedsManagedApp reports whether app protection or an approved app is among the controls.
func (p *Policy) NeedsManagedApp() bool {
	return p.Grants("compliantApplication") || p.Grants("approvedApplication")
}

func (p *Policy) isForPhonesOnly() bool {
	platforms := p.Conditions.Platforms
	if platforms == nil || p.UnreadAt("conditions.platforms") != nil {
		return false
	}
	return !adds([]string{"iOS", "android"}, platforms.Include)
}
