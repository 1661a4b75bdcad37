package graphsim

// The applications that the simulator knows.
const (
	Exchange           = "00000002-0000-0ff1-ce00-000000000000"
	SharePoint         = "00000003-0000-0ff1-ce00-000000000000"
	Teams              = "cc15fd57-2c6c-4117-a88c-83b1d56b4bbe"
	TeamsClient        = "1fec8e78-bce4-4aaf-ab1b-5451cc387264"
	OfficeSearch       = "66a88757-258c-4c72-893c-3e8bed4d6899"
	AzureManagement    = "797f4846-ba00-4fd7-ba43-dac1f8f63013"
	AzurePortal        = "c44b4083-3bb0-49c1-b47d-974e53cbdf3c"
	LogAnalytics       = "ca7f3f0b-7d91-482c-8e09-c5d840d0eac5"
	DeviceRegistration = "01cb2876-7ebd-4aa4-9cc9-d28bd4d359a9"
	IntuneEnrollment   = "d4ebce55-015a-49b5-a083-c84d1797ae8c"

	// These are the tenant's own.
	Payroll    = "00000000-0000-4000-8000-00000000a001"
	someClient = "00000000-0000-4000-8000-00000000a002"

	microsoftTenant = "f8cdef31-a31e-4b4a-93e4-5f571e91255a"
)

// bundles holds the members of each entry that stands for several applications.
var bundles = map[string][]string{
	"Office365":             {Exchange, SharePoint, Teams, TeamsClient, OfficeSearch},
	"MicrosoftAdminPortals": {AzurePortal, "497effe9-df71-4043-a8bb-14cf78c4b63b", "00000006-0000-0ff1-ce00-000000000000", "80ccca67-54bd-44ab-8625-4b79c4dc7775"},
	AzureManagement:         {AzurePortal, LogAnalytics, "f5c26e74-f226-4ae8-85f0-b4af0080ac9e", "e9f49c6b-5ce5-44c8-925d-015017e9f7ad"},
}

var applicationNames = map[string]string{
	Exchange: "Office 365 Exchange Online", SharePoint: "Office 365 SharePoint Online", Teams: "Microsoft Teams Services", TeamsClient: "Microsoft Teams",
	OfficeSearch: "Office 365 Search Service", AzureManagement: "Windows Azure Service Management API", AzurePortal: "Azure Portal",
	LogAnalytics: "Log Analytics API", DeviceRegistration: "Device Registration Service", Payroll: "Payroll", someClient: "Company app",
}

func ownerOf(application string) string {
	if application == Payroll || application == someClient {
		return TenantID
	}
	return microsoftTenant
}
