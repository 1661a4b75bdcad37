package analysis

import (
	"cmp"
	"encoding/binary"
	"math"
	"net/netip"
	"slices"

	"go4.org/netipx"
	"golang.org/x/text/language"
	"golang.org/x/text/language/display"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

const sensitivePlaces = "places that are not shown, as a location is sensitive"

// Contents names some of the addresses or countries that the locations hold, the widest range first.
func Contents(conjunction string, most int, locations ...*policy.NamedLocation) string {
	var names []string
	var ranges []netipx.IPRange
	isSensitive := false
	for _, l := range locations {
		if l.IsSensitive {
			isSensitive = true
			continue
		}
		ranges = append(ranges, l.Ranges()...)
		names = append(names, mapped(l.Countries, func(code string) string { return countryName(code, l.ByGPS) })...)
	}

	if len(names) > most {
		names = append(names[:most], prose.Counted(len(names)-most, "further country code"))
	}
	names = append(names, mapped(widest(ranges, most), rangeName)...)
	if len(ranges) > most {
		names = append(names, prose.Counted(len(ranges)-most, "more range"))
	}
	if isSensitive {
		names = append(names, sensitivePlaces)
	}
	return prose.JoinWords(names, conjunction)
}

// widest puts IPv4 first among equals, and then the lower address.
func widest(ranges []netipx.IPRange, most int) (found []netipx.IPRange) {
	wider := func(a, b netipx.IPRange) int {
		return cmp.Or(cmp.Compare(widthOf(b), widthOf(a)), a.From().Compare(b.From()))
	}
	for _, r := range ranges {
		if len(found) == most && wider(r, found[most-1]) > 0 {
			continue
		}
		at, _ := slices.BinarySearchFunc(found, r, wider)
		found = slices.Insert(found, at, r)
		found = found[:min(len(found), most)]
	}
	return found
}

// widthOf counts IPv4 addresses, and IPv6 networks of the size that a site gets, a /48.
func widthOf(r netipx.IPRange) float64 {
	from, to := r.From().As16(), r.To().As16()
	if r.From().Is4() {
		return float64(binary.BigEndian.Uint32(to[12:])-binary.BigEndian.Uint32(from[12:])) + 1
	}
	subnets := float64(binary.BigEndian.Uint64(to[:8])-binary.BigEndian.Uint64(from[:8])) + 1
	return subnets / math.Exp2(64-48)
}

// manyAddresses is a /16. From there on a count says more than a mask does.
const manyAddresses = 1 << 16

func rangeName(r netipx.IPRange) string {
	name := r.From().String() + " to " + r.To().String()
	if prefix, ok := r.Prefix(); ok {
		name = prefix.String()
	}
	if width := widthOf(r); r.From().Is4() && width >= manyAddresses {
		name += " (" + prose.Number(int(width)) + " addresses)"
	}
	return name
}

func countryName(code string, byGPS bool) string {
	name := "the country " + prose.Quote(code)
	region, err := language.ParseRegion(code)
	isInISO := err == nil && region.IsCountry() && region.Canonicalize() == region
	if english := display.English.Regions().Name(region); isInISO && english != "" {
		name = english + " (" + code + ")"
	}
	if code == policy.UnknownCountry {
		name = "an unknown country"
	}
	if byGPS {
		name += " by GPS"
	}
	return name
}

// onePlaceIn is an address or a country, for an example.
func onePlaceIn(l *policy.NamedLocation) string {
	switch {
	case l.IsSensitive:
		return "a place that is not shown"
	case l.Addresses == nil:
		return countryName(l.Countries[0], l.ByGPS)
	}
	return ExampleAddress(l).String()
}

// ExampleAddress takes a location that has some. It avoids the address of the network itself.
func ExampleAddress(l *policy.NamedLocation) netip.Addr {
	r := widest(l.Ranges(), 1)[0]
	if r.From() == r.To() {
		return r.From()
	}
	return r.From().Next()
}
