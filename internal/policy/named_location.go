package policy

import (
	"net/netip"
	"slices"
	"strings"
)

// NamedLocation is a set of addresses or countries that a policy can name.
type NamedLocation struct {
	ID          string `json:"id"`
	DisplayName string `json:"displayName"`
	IsTrusted   bool   `json:"isTrusted"`
	Ranges      []struct {
		Prefix netip.Prefix `json:"cidrAddress"`
	} `json:"ipRanges"`
	Countries    []string `json:"countriesAndRegions"`
	LookupMethod string   `json:"countryLookupMethod"`
}

// HasID ignores letter case.
func (l NamedLocation) HasID(id string) bool { return strings.EqualFold(l.ID, id) }

// Contains takes an address that is not valid, or a country of "", for one that is not known.
func (l NamedLocation) Contains(address netip.Addr, country string) (contains, known bool) {
	if l.Ranges != nil {
		for _, r := range l.Ranges {
			if r.Prefix.Contains(address) {
				return true, true
			}
		}
		return false, address.IsValid()
	}
	// A log has nothing on GPS or on a compliant network.
	goesByAddress := l.LookupMethod == "" || l.LookupMethod == "clientIpAddress"
	if l.Countries == nil || country == "" || !goesByAddress {
		return false, false
	}
	return slices.ContainsFunc(l.Countries, func(other string) bool { return strings.EqualFold(other, country) }), true
}
