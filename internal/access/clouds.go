package access

import (
	"slices"

	"terraform-provider-entra/internal/policy"
)

// Cloud has the ids that differ between Microsoft's clouds.
type Cloud struct{ Name, Portal, Management string }

// The clouds whose ids are known.
var (
	GlobalCloud       = Cloud{Name: "the global cloud", Portal: AzurePortal, Management: AzureManagement}
	USGovernmentCloud = Cloud{Name: "US Government", Portal: governmentPortal, Management: governmentManagement}
)

// AdminPortals are the members of MicrosoftAdminPortals in the cloud.
func (c Cloud) AdminPortals() []string {
	return []string{c.Portal, exchangeAdminCenter, microsoft365Portal, securityCenter}
}

// Has is false of the other cloud's Azure management.
func (c Cloud) Has(service string) bool {
	return service == c.Management || !slices.Contains(managementInAnyCloud, service)
}

// LikelyClouds returns the configured cloud, and also the other one if the policies name only that one's ids.
func LikelyClouds(configured Cloud, policies []*policy.Policy) []Cloud {
	other := USGovernmentCloud
	if configured == USGovernmentCloud {
		other = GlobalCloud
	}
	if other.isNamedBy(policies) && !configured.isNamedBy(policies) {
		return []Cloud{configured, other}
	}
	return []Cloud{configured}
}

func (c Cloud) isNamedBy(policies []*policy.Policy) bool {
	return slices.ContainsFunc(policies, func(p *policy.Policy) bool {
		named := slices.Concat(p.Conditions.Applications.Include, p.Conditions.Applications.Exclude)
		return hasKeyword(named, c.Portal) || hasKeyword(named, c.Management)
	})
}
