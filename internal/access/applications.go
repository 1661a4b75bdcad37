package access

// This file is the one table of bundles and service dependencies. Its sources are Microsoft's
// "Conditional Access: Target resources", "Service dependencies", "Apps included in Conditional
// Access Office 365 app suite" and "Verify first-party Microsoft applications in sign-in reports".

// Well-known ids.
const (
	// AzurePortal is also the Entra admin center, where a policy is repaired.
	AzurePortal = "c44b4083-3bb0-49c1-b47d-974e53cbdf3c"
	// AzureManagement is the service behind the Azure portal.
	AzureManagement = "797f4846-ba00-4fd7-ba43-dac1f8f63013"
	// ExchangeOnline is the mail service.
	ExchangeOnline = "00000002-0000-0ff1-ce00-000000000000"
	// GlobalAdministrator is the role's template id.
	GlobalAdministrator = "62e90394-69f5-4237-9190-012177145e10"

	// Third parties report these two ids of US Government. Those of China are not known.
	governmentPortal     = "c836cbdb-7a5b-44cc-a54f-564b4b486fc6"
	governmentManagement = "40a69793-8fe6-4db1-9591-dbc5c57b17d8"

	microsoft365Portal  = "00000006-0000-0ff1-ce00-000000000000"
	exchangeAdminCenter = "497effe9-df71-4043-a8bb-14cf78c4b63b"
	securityCenter      = "80ccca67-54bd-44ab-8625-4b79c4dc7775"

	sharePointOnline      = "00000003-0000-0ff1-ce00-000000000000"
	sharePointExtensions  = "08e18876-6177-487e-b8b5-cf950c1e598c"
	sharePointIsolatedWeb = "3bc2296e-aa22-4ed2-9e1e-946d05afa6a2"
	teamsServices         = "cc15fd57-2c6c-4117-a88c-83b1d56b4bbe"
	powerApps             = "475226c6-020e-4fb2-8a90-7a972cbfc1d4"
	intune                = "0000000a-0000-0000-c000-000000000000"
	dataverse             = "00000007-0000-0000-c000-000000000000"

	// microsoftGraph is an umbrella: Entra judges the services behind the scopes that a client asks for.
	microsoftGraph = "00000003-0000-0000-c000-000000000000"
	// directory is what Entra judges if a client asks for no more than the user's profile.
	directory = "00000002-0000-0000-c000-000000000000"

	// IntuneEnrollment is exempt from compliance, as it is how a device becomes compliant.
	IntuneEnrollment = "d4ebce55-015a-49b5-a083-c84d1797ae8c"
	// deviceRegistration meets only those policies on all applications that have a flow condition.
	deviceRegistration = "01cb2876-7ebd-4aa4-9cc9-d28bd4d359a9"
	// WindowsSignIn meets no policy.
	WindowsSignIn = "38aa3b87-a06d-4817-b275-7a316988d93b"

	// These two are made up. Each stands for any application that no policy names.
	OtherOffice365Application = "ffffffff-ffff-4fff-8fff-000000000365"
	OtherApplication          = "ffffffff-ffff-4fff-8fff-000000000000"
)

// knownApplication is a row of the table. All are Microsoft's.
type knownApplication struct {
	name string
	// office365 is Yes only if Microsoft gives the id a name that is on its list of the bundle's members.
	office365   Truth
	adminPortal bool
	// coveredBy are the ids of Azure management under which a policy is enforced on this application too.
	coveredBy []string
	// needs are the services whose policies a sign-in may meet too. Whether it does is not sure.
	needs []string
}

var (
	managementInAnyCloud = []string{AzureManagement, governmentManagement}
	mailAndFiles         = []string{ExchangeOnline, sharePointOnline}
	teamsAndItsServices  = []string{teamsServices, ExchangeOnline, sharePointOnline}
	servicesBehindGraph  = []string{ExchangeOnline, sharePointOnline, teamsServices, directory, intune, microsoftGraph} // the main ones, and itself
	behindPowerApps      = []string{AzureManagement, governmentManagement, directory, ExchangeOnline, sharePointOnline}
	behindPowerAutomate  = append([]string{powerApps}, behindPowerApps...)
)

var knownApplications = map[string]knownApplication{
	// Azure management, and what a policy on it covers.
	AzureManagement:      {name: "Azure management"},
	governmentManagement: {name: "Azure management for US Government"},
	AzurePortal: {
		name: "the Azure portal", adminPortal: true, coveredBy: []string{AzureManagement},
		needs: []string{AzureManagement, directory, microsoftGraph, ExchangeOnline, sharePointOnline},
	},
	governmentPortal: {
		name: "the Azure portal for US Government", adminPortal: true, coveredBy: []string{governmentManagement},
		needs: []string{governmentManagement, directory, microsoftGraph, ExchangeOnline, sharePointOnline},
	},
	"ca7f3f0b-7d91-482c-8e09-c5d840d0eac5": {name: "Log Analytics API", coveredBy: managementInAnyCloud},
	"f5c26e74-f226-4ae8-85f0-b4af0080ac9e": {name: "Application Insights API", coveredBy: managementInAnyCloud},
	"e9f49c6b-5ce5-44c8-925d-015017e9f7ad": {name: "Azure Data Lake", coveredBy: managementInAnyCloud, needs: managementInAnyCloud},

	// What needs Azure management. Azure DevOps no longer does.
	"04b07795-8ddb-461a-bbee-02f9e1bf7b46": {name: "the Azure CLI", needs: managementInAnyCloud},
	"1950a258-227b-4e31-a9cf-717495945fc2": {name: "Azure PowerShell", needs: managementInAnyCloud},
	"872cd9fa-d31f-45e0-9eab-6e460a02d1f1": {name: "Visual Studio", needs: managementInAnyCloud},
	"04f0c124-f2bc-4f59-8241-bf6df9866bbd": {name: "Visual Studio", needs: managementInAnyCloud},
	"499b84ac-1321-427f-aa17-267ca6975798": {name: "Azure DevOps"},

	// The other members of MicrosoftAdminPortals.
	microsoft365Portal: {
		name: "the Microsoft 365 portal", office365: Yes, adminPortal: true,
		needs: []string{ExchangeOnline, sharePointOnline, directory, AzureManagement, governmentManagement},
	},
	exchangeAdminCenter: {name: "the Exchange admin center", office365: Unknown, adminPortal: true, needs: []string{ExchangeOnline, directory}},
	securityCenter:      {name: "the Defender and Purview portals", office365: Unknown, adminPortal: true, needs: []string{directory}},

	// Members of Office365.
	ExchangeOnline:                         {name: "Exchange", office365: Yes},
	sharePointOnline:                       {name: "SharePoint", office365: Yes, needs: []string{sharePointExtensions, sharePointIsolatedWeb}},
	sharePointExtensions:                   {name: "SharePoint Online Web Client Extensibility", office365: Yes},
	sharePointIsolatedWeb:                  {name: "SharePoint Online Web Client Extensibility Isolated", office365: Yes},
	teamsServices:                          {name: "Teams", office365: Yes, needs: mailAndFiles},
	"1fec8e78-bce4-4aaf-ab1b-5451cc387264": {name: "the Teams app", office365: Yes, needs: teamsAndItsServices},
	"5e3ce6c0-2b1f-4285-8d4b-75ee78787346": {name: "Teams on the web", office365: Yes, needs: teamsAndItsServices},
	"4765445b-32c6-49b0-83e6-1d93765276ca": {name: "OfficeHome", office365: Yes, needs: mailAndFiles},
	"c9a559d2-7aab-4f13-a6ed-e7e9c52aec87": {name: "Forms", office365: Yes, needs: mailAndFiles},
	"d3590ed6-52b3-4102-aeff-aad2292ab01c": {name: "Microsoft Office", office365: Yes, needs: mailAndFiles},
	"89bee1f7-5e6e-4d8a-9f3d-ecd601259da7": {name: "Office365 Shell", office365: Yes, needs: mailAndFiles},
	"4345a7b9-9a63-4910-a426-35363201d503": {name: "O365 Suite UX", office365: Yes, needs: mailAndFiles},

	// What else needs a member.
	"27922004-5251-4030-b22d-91ecd9a37ea4": {name: "Outlook Mobile", office365: Unknown, needs: mailAndFiles},
	"925eb0d0-da50-4604-a19f-bd8de9147958": {name: "Outlook groups", office365: Unknown, needs: mailAndFiles},
	"c830ddb0-63e6-4f22-bd71-2ad47198a23e": {name: "To Do", office365: Unknown, needs: []string{ExchangeOnline}},
	"22098786-6e16-43cc-a27d-191a01a1e3b5": {name: "the To Do app", office365: Unknown, needs: []string{ExchangeOnline}},
	"3ff8e6ba-7dc3-4e9e-ba40-ee12b60d6d48": {name: "To Do on the web", office365: Unknown, needs: []string{ExchangeOnline}},
	powerApps:                              {name: "Power Apps", office365: Unknown, needs: behindPowerApps},
	"7df0a125-d3be-4c96-aa54-591f83ff541c": {name: "Power Automate", office365: Unknown, needs: behindPowerAutomate},
	"6204c1d1-4712-4c46-a7d9-3ed63d992682": {name: "the Power Automate portal", office365: Unknown, needs: behindPowerAutomate},
	"f53895d3-095d-408f-8e93-8f94b391404e": {name: "Project", office365: Unknown, needs: []string{dataverse}},

	// In no bundle.
	microsoftGraph:     {name: "Microsoft Graph"},
	directory:          {name: "the directory (Windows Azure Active Directory)"},
	dataverse:          {name: "Dataverse"},
	intune:             {name: "Intune"},
	IntuneEnrollment:   {name: "Intune enrolment"},
	deviceRegistration: {name: "device registration"},
	WindowsSignIn:      {name: "Windows sign-in"},

	// The rest.
	OtherOffice365Application: {name: "another application in Office 365", office365: Yes},
	OtherApplication:          {name: "another application"},
}
