package policy

import (
	"encoding/json"
	"net/netip"
	"slices"
	"strings"

	"go4.org/netipx"
)

// NamedLocation is a set of addresses or countries that a policy can name.
// With neither, as for a compliant network, it is not known what it holds.
type NamedLocation struct {
	// ID is in lower case.
	ID, DisplayName string
	IsTrusted       bool
	// Addresses is nil unless the location is made of ranges.
	Addresses *netipx.IPSet
	// Countries is nil unless it is made of those. They are sorted codes in upper case, and UnknownCountry.
	Countries []string
	// ByGPS is true if the country is the one that Authenticator reports, and not the address's.
	ByGPS bool
	// IsSensitive is true if its addresses and countries may not be shown.
	IsSensitive bool
}

// UnknownCountry is that of an address which Microsoft maps to none.
const UnknownCountry = "unknown"

// LookupByGPS is the one country lookup method besides the default.
const LookupByGPS = "authenticatorAppGps"

// UnmarshalJSON reads Graph's form.
func (l *NamedLocation) UnmarshalJSON(text []byte) error {
	var graph struct {
		ID, DisplayName                   string
		IsTrusted                         bool
		IPRanges                          []struct{ CIDRAddress netip.Prefix }
		CountriesAndRegions               []string
		IncludeUnknownCountriesAndRegions bool
		CountryLookupMethod               string
	}
	if err := json.Unmarshal(text, &graph); err != nil {
		return err
	}

	*l = NamedLocation{ID: strings.ToLower(graph.ID), DisplayName: graph.DisplayName, IsTrusted: graph.IsTrusted, ByGPS: graph.CountryLookupMethod == LookupByGPS}
	if graph.IPRanges != nil {
		prefixes := make([]netip.Prefix, len(graph.IPRanges))
		for i, r := range graph.IPRanges {
			prefixes[i] = r.CIDRAddress
		}
		l.Addresses = AddressesOf(prefixes)
	}
	isKnownMethod := slices.Contains([]string{"", "clientIpAddress", LookupByGPS}, graph.CountryLookupMethod)
	if graph.CountriesAndRegions != nil && isKnownMethod {
		l.Countries = CountriesOf(graph.CountriesAndRegions, graph.IncludeUnknownCountriesAndRegions)
	}
	return nil
}

// AddressesOf sorts the prefixes, and passes over one that is not valid.
func AddressesOf(prefixes []netip.Prefix) *netipx.IPSet {
	// The builder takes twice as long to sort them itself.
	slices.SortFunc(prefixes, func(a, b netip.Prefix) int { return a.Addr().Compare(b.Addr()) })
	var b netipx.IPSetBuilder
	for _, prefix := range prefixes {
		b.AddPrefix(prefix.Masked())
	}
	set, _ := b.IPSet() // it has the valid ones
	return set
}

// CountriesOf never returns nil.
func CountriesOf(codes []string, includesUnknown bool) []string {
	countries := []string{}
	for _, code := range codes {
		countries = append(countries, strings.ToUpper(code))
	}
	if includesUnknown {
		countries = append(countries, UnknownCountry)
	}
	slices.Sort(countries)
	return slices.Compact(countries)
}

// HasID ignores letter case.
func (l NamedLocation) HasID(id string) bool { return strings.EqualFold(l.ID, id) }

// Contains takes an address that is not valid, or a country of "", for one that is not known.
func (l NamedLocation) Contains(address netip.Addr, country string) (contains, known bool) {
	if l.Addresses != nil {
		return l.Addresses.Contains(address), address.IsValid()
	}
	// A log has nothing on GPS or on a compliant network.
	if l.Countries == nil || country == "" || l.ByGPS {
		return false, false
	}
	return slices.Contains(l.Countries, strings.ToUpper(country)), true
}

// Ranges returns the addresses in order, with neighbours joined. It takes nil for a location that does not exist.
func (l *NamedLocation) Ranges() []netipx.IPRange {
	if l == nil || l.Addresses == nil {
		return nil
	}
	return l.Addresses.Ranges()
}

// IsRead is false of nil, and if it is not known what the location holds.
func (l *NamedLocation) IsRead() bool { return l != nil && (l.Addresses != nil || l.Countries != nil) }

// IsEmpty is true of nil too.
func (l *NamedLocation) IsEmpty() bool { return l == nil || len(l.Ranges())+len(l.Countries) == 0 }

// Without returns a copy with the addresses and countries that the other lacks. Either may be nil.
func (l *NamedLocation) Without(other *NamedLocation) *NamedLocation {
	if l == nil || other == nil {
		return l
	}
	rest := *l
	rest.IsSensitive = l.IsSensitive || other.IsSensitive
	if l.Addresses != nil {
		rest.Addresses = difference(l.Ranges(), other.Ranges())
	}
	if l.ByGPS == other.ByGPS {
		rest.Countries = slices.DeleteFunc(slices.Clone(l.Countries), func(code string) bool { return slices.Contains(other.Countries, code) })
	}
	return &rest
}

// difference takes the ranges of two sets. It passes over those that both have, which are usually all but a few.
func difference(own, others []netipx.IPRange) *netipx.IPSet {
	var b netipx.IPSetBuilder
	var unwanted []netipx.IPRange
	for len(own)+len(others) > 0 {
		switch {
		case len(own) > 0 && len(others) > 0 && own[0] == others[0]:
			own = own[1:]
			others = others[1:]
		case len(others) == 0 || (len(own) > 0 && own[0].From().Less(others[0].From())):
			b.AddRange(own[0])
			own = own[1:]
		default:
			unwanted = append(unwanted, others[0])
			others = others[1:]
		}
	}
	for _, r := range unwanted {
		b.RemoveRange(r)
	}
	set, _ := b.IPSet() // each range is valid
	return set
}

// IsLike reports whether a policy cannot tell the two apart. Either may be nil.
func (l *NamedLocation) IsLike(other *NamedLocation) bool {
	if l == nil || other == nil {
		return l == other
	}
	hasSameCountries := slices.Equal(l.Countries, other.Countries) && l.ByGPS == other.ByGPS
	return l.IsTrusted == other.IsTrusted && hasSameCountries && slices.Equal(l.Ranges(), other.Ranges())
}
