package policy

import (
	"maps"
	"slices"
	"strings"
)

type enumList struct {
	values *[]string
	known  []string
}

// enumLists is keyed by path.
func (p *Policy) enumLists() map[string]enumList {
	c := &p.Conditions
	lists := map[string]enumList{
		"conditions.clientAppTypes":             {&c.ClientAppTypes, ClientAppTypes},
		"conditions.signInRiskLevels":           {&c.SignInRiskLevels, RiskLevels},
		"conditions.userRiskLevels":             {&c.UserRiskLevels, RiskLevels},
		"conditions.servicePrincipalRiskLevels": {&c.ServicePrincipalRiskLevels, RiskLevels},
		"conditions.insiderRiskLevels":          {(*[]string)(&c.InsiderRiskLevels), InsiderRisks},
	}
	if c.Platforms != nil {
		lists["conditions.platforms.includePlatforms"] = enumList{&c.Platforms.Include, PlatformNames}
		lists["conditions.platforms.excludePlatforms"] = enumList{&c.Platforms.Exclude, PlatformNames}
	}
	if c.AuthenticationFlows != nil {
		lists["conditions.authenticationFlows.transferMethods"] = enumList{(*[]string)(&c.AuthenticationFlows.TransferMethods), TransferMethods}
	}
	for verb, guests := range map[string]*Guests{"include": c.Users.IncludeGuests, "exclude": c.Users.ExcludeGuests} {
		if guests != nil {
			lists["conditions.users."+verb+"GuestsOrExternalUsers"] = enumList{(*[]string)(&guests.Types), GuestTypes}
		}
	}
	if p.GrantControls != nil {
		lists["grantControls.builtInControls"] = enumList{&p.GrantControls.BuiltIn, BuiltInControls}
	}
	return lists
}

// KeepUnknown gives p's enum lists exactly the unknown values that live's have.
// A configuration cannot name them, so leaving one out does not ask to remove it.
func (p *Policy) KeepUnknown(live *Policy) {
	if p.Conditions.AuthenticationFlows == nil {
		p.Conditions.AuthenticationFlows = &AuthenticationFlows{}
	}
	theirs := live.enumLists()
	for name, list := range p.enumLists() {
		known := func(value string) bool { return slices.Contains(list.known, value) }
		*list.values = slices.DeleteFunc(slices.Clone(*list.values), func(value string) bool { return !known(value) })
		if other, ok := theirs[name]; ok {
			*list.values = append(*list.values, slices.DeleteFunc(slices.Clone(*other.values), known)...)
		}
	}
	p.Normalize()
}

// WithoutUnknownValues returns a copy with the enum values that a configuration
// could not name moved to Unmodelled. It keeps every object, even if that is left empty.
func (p *Policy) WithoutUnknownValues() *Policy {
	changed := p.clone()
	for _, removed := range changed.removeUnknownValues() {
		changed.Unmodelled = append(slices.Clip(changed.Unmodelled), removed.path)
	}
	changed.Unmodelled = slices.Compact(changed.Unmodelled)
	return changed
}

// Unsupported names everything that the policy holds and no configuration can. It is nil if there is nothing.
func (p *Policy) Unsupported() (held []string) {
	held = append(held, p.Unmodelled...)
	for _, removed := range p.clone().removeUnknownValues() {
		held = append(held, removed.value+" in "+removed.path)
	}
	return held
}

// UnsupportedDroppedBy names those of Unsupported that go with an object which the changes remove.
func (p *Policy) UnsupportedDroppedBy(changes []Change) (dropped []string) {
	for _, held := range p.Unsupported() {
		path := held[strings.LastIndexByte(held, ' ')+1:]
		// Rebase removes session controls one by one.
		drops := func(c Change) bool {
			return string(c.value) == "null" && c.Path != "sessionControls" && Overlaps(c.Path, path)
		}
		if slices.ContainsFunc(changes, drops) {
			dropped = append(dropped, held)
		}
	}
	return dropped
}

type unknownValue struct{ path, value string }

func (p *Policy) removeUnknownValues() (removed []unknownValue) {
	lists := p.enumLists()
	for _, path := range slices.Sorted(maps.Keys(lists)) {
		list := lists[path]
		*list.values = slices.DeleteFunc(*list.values, func(value string) bool {
			unknown := !slices.Contains(list.known, value)
			if unknown {
				removed = append(removed, unknownValue{path: path, value: value})
			}
			return unknown
		})
	}

	remove := func(path string, value *string, known []string) {
		if *value != "" && !slices.Contains(known, *value) {
			removed = append(removed, unknownValue{path: path, value: *value})
			*value = ""
		}
	}
	for _, guests := range []*Guests{p.Conditions.Users.IncludeGuests, p.Conditions.Users.ExcludeGuests} {
		if guests != nil && guests.Tenants != nil && !slices.Contains(MembershipKinds, guests.Tenants.MembershipKind) {
			removed = append(removed, unknownValue{path: "conditions.users.externalTenants", value: guests.Tenants.MembershipKind})
			guests.Tenants = nil
		}
	}
	if s := p.SessionControls; s != nil && s.CloudAppSecurity != nil {
		remove("sessionControls.cloudAppSecurity", &s.CloudAppSecurity.CloudAppSecurityType, CloudAppSecurityTypes)
	}
	if s := p.SessionControls; s != nil && s.PersistentBrowser != nil {
		remove("sessionControls.persistentBrowser", &s.PersistentBrowser.Mode, BrowserModes)
	}
	return removed
}
