package policy

import "slices"

// Enum values with a meaning of their own in the provider.
const (
	StateEnabled    = "enabled"
	StateDisabled   = "disabled"
	StateReportOnly = "enabledForReportingButNotEnforced"

	TimeBased           = "timeBased"
	EveryTime           = "everyTime"
	PrimaryAndSecondary = "primaryAndSecondaryAuthentication"
)

// The values that the provider knows. Graph may hold others.
var (
	States          = []string{StateEnabled, StateDisabled, StateReportOnly}
	FilterModes     = []string{"include", "exclude"}
	ClientAppTypes  = []string{"all", "browser", "mobileAppsAndDesktopClients", "exchangeActiveSync", "easSupported", "other"}
	RiskLevels      = []string{"low", "medium", "high", "hidden", "none"}
	InsiderRisks    = []string{"minor", "moderate", "elevated"}
	TransferMethods = []string{"authenticationTransfer", "deviceCodeFlow"}
	PlatformNames   = []string{"all", "android", "iOS", "linux", "macOS", "windows", "windowsPhone"}
	GuestTypes      = []string{"none", "internalGuest", "b2bCollaborationGuest", "b2bCollaborationMember", "b2bDirectConnectUser", "otherExternalUser", "serviceProvider"}
	MembershipKinds = []string{"all", "enumerated"}
	GrantOperators  = []string{"AND", "OR"}
	BuiltInControls = []string{"block", "mfa", "compliantDevice", "domainJoinedDevice", "approvedApplication", "compliantApplication", "passwordChange", "riskRemediation"}

	CloudAppSecurityTypes = []string{"blockDownloads", "mcasConfigured", "monitorOnly"}
	BrowserModes          = []string{"always", "never"}
	FrequencyPeriods      = []string{"hours", "days"}
	FrequencyIntervals    = []string{TimeBased, EveryTime}
	AuthenticationTypes   = []string{PrimaryAndSecondary, "secondaryAuthentication"}
)

type enumList struct {
	values *[]string
	known  []string
}

func (p *Policy) enumLists() map[string]enumList {
	c := &p.Conditions
	lists := map[string]enumList{
		"clientAppTypes":             {&c.ClientAppTypes, ClientAppTypes},
		"signInRiskLevels":           {&c.SignInRiskLevels, RiskLevels},
		"userRiskLevels":             {&c.UserRiskLevels, RiskLevels},
		"servicePrincipalRiskLevels": {&c.ServicePrincipalRiskLevels, RiskLevels},
		"insiderRiskLevels":          {(*[]string)(&c.InsiderRiskLevels), InsiderRisks},
	}
	if c.Platforms != nil {
		lists["includePlatforms"] = enumList{&c.Platforms.Include, PlatformNames}
		lists["excludePlatforms"] = enumList{&c.Platforms.Exclude, PlatformNames}
	}
	if c.AuthenticationFlows != nil {
		lists["transferMethods"] = enumList{(*[]string)(&c.AuthenticationFlows.TransferMethods), TransferMethods}
	}
	for name, guests := range map[string]*Guests{"includeGuests": c.Users.IncludeGuests, "excludeGuests": c.Users.ExcludeGuests} {
		if guests != nil {
			lists[name] = enumList{(*[]string)(&guests.Types), GuestTypes}
		}
	}
	if p.GrantControls != nil {
		lists["builtInControls"] = enumList{&p.GrantControls.BuiltIn, BuiltInControls}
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
