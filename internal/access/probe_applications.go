package access

import (
	"fmt"
	"maps"
	"slices"
)

// The user actions.
const (
	RegisterSecurityInfo = registerSecurityInfo
	RegisterDevice       = registerDevice
)

// DeviceRegistration is the service that the user action RegisterDevice signs in to.
const DeviceRegistration = deviceRegistration

// EveryApplication returns ids that stand for all applications: the commonest, the named ones, the
// table's, and two for the rest. Graph is only the services behind it, so it is there only if it is named.
func EveryApplication(named []string) []string {
	table := slices.DeleteFunc(slices.Sorted(maps.Keys(knownApplications)), func(id string) bool {
		return id == microsoftGraph || id == OtherOffice365Application || id == OtherApplication
	})

	var ids []string
	seen := map[string]bool{}
	commonest := []string{ExchangeOnline, sharePointOnline, AzureManagement, AzurePortal}
	for _, id := range slices.Concat(commonest, named, table, []string{OtherOffice365Application, OtherApplication}) {
		if !seen[id] {
			seen[id] = true
			ids = append(ids, id)
		}
	}
	return ids
}

// Dependencies returns the applications whose policies a sign-in to this one may meet. named are the ids that policies name.
func Dependencies(id string, named []string) []string {
	if id == microsoftGraph {
		return slices.Concat(named, []string{OtherOffice365Application, OtherApplication})
	}
	return knownApplications[id].needs
}

// MainServices are the Dependencies of an application that are known by name, whatever the policies.
func MainServices(id string) []string {
	if id == microsoftGraph {
		return servicesBehindGraph
	}
	return knownApplications[id].needs
}

// ApplicationFacts is what the table says of an application.
type ApplicationFacts struct {
	// Name is "" if the table lacks it.
	Name          string
	InOffice365   Truth
	IsAdminPortal bool
	// CoveredBy are the ids of Azure management under which a policy is enforced on it too.
	CoveredBy []string
}

// FactsOf looks up an id in lower case.
func FactsOf(id string) ApplicationFacts {
	known := knownApplications[id]
	return ApplicationFacts{Name: known.name, InOffice365: (*Catalog)(nil).inOffice365(id), IsAdminPortal: known.adminPortal, CoveredBy: known.coveredBy}
}

// Likeness is the same for two applications that a policy which names neither treats alike, but for its doubts.
func Likeness(id string) string {
	if IsExempt(id) || id == microsoftGraph {
		return id
	}
	facts := FactsOf(id)
	return fmt.Sprint(facts.InOffice365, facts.IsAdminPortal, facts.CoveredBy)
}
