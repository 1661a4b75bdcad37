package policy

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
