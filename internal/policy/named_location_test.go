package policy

import (
	"encoding/json"
	"fmt"
	"net/netip"
	"testing"
)

func locationFrom(t *testing.T, text string) *NamedLocation {
	t.Helper()
	var l NamedLocation
	if err := json.Unmarshal([]byte(text), &l); err != nil {
		t.Fatal(err)
	}
	return &l
}

func TestWhatALocationContains(t *testing.T) {
	for text, want := range map[string]string{
		`{"ipRanges":[{"cidrAddress":"192.0.2.9/24"}]}`:                              "true true",
		`{"ipRanges":[{"cidrAddress":"2001:db8::/32"}]}`:                             "false true",
		`{"countriesAndRegions":["fr"]}`:                                             "true true",
		`{"countriesAndRegions":[],"includeUnknownCountriesAndRegions":true}`:        "false true",
		`{"countriesAndRegions":["FR"],"countryLookupMethod":"authenticatorAppGps"}`: "false false",
		`{"countriesAndRegions":["FR"],"countryLookupMethod":"somethingNew"}`:        "false false",
		`{"compliantNetworkType":"allTenantCompliantNetworks"}`:                      "false false",
	} {
		if got := fmt.Sprint(locationFrom(t, text).Contains(netip.MustParseAddr("192.0.2.1"), "FR")); got != want {
			t.Errorf("%s: got %s, want %s", text, got, want)
		}
	}
}

func TestWhatOneLocationHasAndAnotherLacks(t *testing.T) {
	ranges := func(prefixes ...string) *NamedLocation {
		var parsed []netip.Prefix
		for _, prefix := range prefixes {
			parsed = append(parsed, netip.MustParsePrefix(prefix))
		}
		return &NamedLocation{Addresses: AddressesOf(parsed)}
	}
	own := ranges("10.0.0.0/24", "10.0.2.0/24", "2001:db8::/48")
	for want, other := range map[string]*NamedLocation{
		"[]":                                 ranges("2001:db8::/32", "10.0.0.0/8"),
		"[10.0.2.0/24]":                      ranges("10.0.0.0/24", "2001:db8::/48"),
		"[10.0.0.128/25 2001:db8::/48]":      ranges("9.0.0.0/8", "10.0.0.0/25", "10.0.2.0/24"),
		fmt.Sprint(own.Addresses.Prefixes()): {Countries: []string{"FR"}},
	} {
		if got := fmt.Sprint(own.Without(other).Addresses.Prefixes()); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
