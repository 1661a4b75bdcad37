package access

import "slices"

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

	sharePointOnline = "00000003-0000-0ff1-ce00-000000000000"
	microsoftGraph   = "00000003-0000-0000-c000-000000000000"
	intuneEnrollment = "d4ebce55-015a-49b5-a083-c84d1797ae8c"
)

// AdminPortals are the members of MicrosoftAdminPortals.
var AdminPortals = []string{
	AzurePortal, "497effe9-df71-4043-a8bb-14cf78c4b63b", "00000006-0000-0ff1-ce00-000000000000", "80ccca67-54bd-44ab-8625-4b79c4dc7775",
}

// teams is the service, the desktop and mobile client, and the web client.
var teams = []string{"cc15fd57-2c6c-4117-a88c-83b1d56b4bbe", "1fec8e78-bce4-4aaf-ab1b-5451cc387264", "5e3ce6c0-2b1f-4285-8d4b-75ee78787346"}

// inOffice365 is sure of few applications: Microsoft lists the bundle's members
// by name only, and an id does not show whether its application is Microsoft's.
func inOffice365(id string) Truth {
	switch {
	case id == ExchangeOnline || id == sharePointOnline || slices.Contains(teams, id):
		return Yes
	case id == AzurePortal || id == AzureManagement:
		return No
	}
	return Unknown
}

// dependencies are the services whose policies a sign-in to the application may meet too.
func dependencies(id string) []string {
	if slices.Contains(teams, id) {
		return teamsDependencies
	}
	return nil
}

var teamsDependencies = []string{ExchangeOnline, sharePointOnline}
