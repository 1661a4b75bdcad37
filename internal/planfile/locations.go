package planfile

import (
	"cmp"
	"net/netip"
	"regexp"
	"slices"
	"strings"

	"golang.org/x/text/language"

	"terraform-provider-entra/internal/finding"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/referent"
	"terraform-provider-entra/internal/report"
)

// plannedLocation is one side of an azuread_named_location.
type plannedLocation struct {
	*policy.NamedLocation
	// awaited are the dotted names of what is not known until apply.
	awaited        []string
	trustIsAwaited bool
	flaws          []flaw
}

// flaw is an entry that is not what it should be.
type flaw struct {
	entry, problem string
	// isMalformed is true if the entry means nothing.
	isMalformed bool
}

// holdLocation fills the location in by the time that p.parsing is done, as it may have thousands of ranges.
// A data source for a location that a resource has is passed over. A malformed one counts as not read.
func holdLocation(p *Plan, object attributes) {
	id := object.ownID()
	if id == "" || p.referents.Locations[id] != nil {
		return
	}

	held := &policy.NamedLocation{ID: id}
	p.referents.Locations[id] = held
	p.parsing.Go(func() {
		if l := locationOf(id, object); !l.isMalformed() {
			*held = *l.NamedLocation
		}
	})
}

func readLocation(p *Plan, s sides) (edit referentEdit) {
	id := s.before.ownID()
	if id != "" && (s.after == nil || s.isReplaced) {
		edit.changes = append(edit.changes, referent.Change{Kind: referent.Location, ID: id, Deletes: true})
		id = ""
	}
	if s.after == nil {
		return edit
	}

	id = cmp.Or(id, s.after.ownID(), s.knownAs)
	if name := s.after["display_name"]; id == "" {
		id = p.nextNewID()
		p.names[id] = s.address
		if !isMarked(name.sensitive) && name.text() != "" {
			p.names[id] = name.text()
		}
	}

	l := locationOf(id, s.after)
	edit.findings = l.findings()
	if l.isMalformed() {
		edit.unjudged = &report.Unjudged{What: "a location that cannot be read", Why: "an entry is malformed"}
		return edit
	}
	if !l.IsRead() {
		edit.unjudged = &report.Unjudged{What: "a location that cannot be read", Why: "it has neither ranges nor countries"}
		return edit
	}

	c := referent.Change{Kind: referent.Location, ID: l.ID, Location: l.NamedLocation, IsAwaited: l.awaited != nil, TrustIsAwaited: l.trustIsAwaited}
	if l.trustIsAwaited {
		l.awaited = append(l.awaited, "ip.trusted")
	}
	c.RefersTo = p.refersTo(s.address, l.awaited...)
	edit.changes = append(edit.changes, c)
	return edit
}

func locationOf(id string, object attributes) plannedLocation {
	l := plannedLocation{NamedLocation: &policy.NamedLocation{ID: id}}
	l.IsSensitive = object["ip"].hasSensitive() || object["country"].hasSensitive()
	ip, country := object["ip"].block(), object["country"].block()
	if !isNull(ip.value) {
		l.readRanges(ip.members())
	}
	if !isNull(country.value) {
		l.readCountries(country.members())
	}

	// A dynamic block can be unknown as a whole.
	if isMarked(ip.unknown) {
		l.Addresses = policy.AddressesOf(nil)
		l.awaited = append(l.awaited, "ip")
		l.trustIsAwaited = true
	}
	if isMarked(country.unknown) {
		l.Countries = policy.CountriesOf(nil, false)
		l.awaited = append(l.awaited, "country")
	}
	return l
}

// widestMask is the shortest that azuread takes. Microsoft asks for a longer one still.
const widestMask = 8

func (l *plannedLocation) readRanges(ip attributes) {
	l.trustIsAwaited = isMarked(ip["trusted"].unknown)
	l.IsTrusted = ip["trusted"].isTrue() && !l.trustIsAwaited
	entries, isWhole := ip["ip_ranges"].texts()
	if !isWhole {
		l.awaited = append(l.awaited, "ip.ip_ranges")
	}

	prefixes := make([]netip.Prefix, 0, len(entries))
	for _, entry := range entries {
		prefix, err := netip.ParsePrefix(entry)
		switch {
		case err != nil:
			l.flaws = append(l.flaws, flaw{entry, "is no range. Write an address and a mask, as in 192.0.2.0/24, 192.0.2.7/32 or 2001:db8::/48", true})
			continue
		case prefix.Bits() < widestMask:
			l.flaws = append(l.flaws, flaw{entry, "is wider than Entra allows. Give it a mask longer than /8", false})
		case prefix != prefix.Masked():
			l.flaws = append(l.flaws, flaw{entry, "does not start where its mask says. It was taken for " + prefix.Masked().String() + ". Write that, or a longer mask", false})
		}
		prefixes = append(prefixes, prefix)
	}
	l.Addresses = policy.AddressesOf(prefixes)
}

var twoLetters = regexp.MustCompile(`^[A-Za-z]{2}$`)

func (l *plannedLocation) readCountries(country attributes) {
	codes, isWhole := country["countries_and_regions"].texts()
	if !isWhole {
		l.awaited = append(l.awaited, "country.countries_and_regions")
	}
	if isMarked(country["include_unknown_countries_and_regions"].unknown) {
		l.awaited = append(l.awaited, "country.include_unknown_countries_and_regions")
	}
	if isMarked(country["country_lookup_method"].unknown) {
		l.awaited = append(l.awaited, "country.country_lookup_method")
		codes = nil
	}

	for _, code := range codes {
		if f, ok := flawInCountry(code); ok {
			l.flaws = append(l.flaws, f)
		}
	}
	l.ByGPS = country["country_lookup_method"].text() == policy.LookupByGPS
	l.Countries = policy.CountriesOf(codes, country["include_unknown_countries_and_regions"].isTrue())
}

// flawInCountry does not take two letters for malformed: Microsoft's list may have codes that ISO 3166 lacks.
func flawInCountry(code string) (flaw, bool) {
	region, err := language.ParseRegion(code)
	isCountry := err == nil && region.IsCountry()
	advice := "Write a two-letter code of ISO 3166, as in GB"
	if isCountry {
		advice = "Write " + region.Canonicalize().String()
	}

	switch {
	case !twoLetters.MatchString(code):
		return flaw{code, "is no country code. " + advice, true}, true
	case !isCountry || region.Canonicalize().String() != strings.ToUpper(code):
		return flaw{code, "is not a country's code in ISO 3166, so it may match no sign-in. " + advice, false}, true
	}
	return flaw{}, false
}

func (l plannedLocation) isMalformed() bool {
	return slices.ContainsFunc(l.flaws, func(f flaw) bool { return f.isMalformed })
}

// mostFlaws of one location get a finding each.
const mostFlaws = 20

// findings has the malformed entries first.
func (l plannedLocation) findings() (findings []finding.Finding) {
	var malformed, odd []flaw
	for _, f := range l.flaws {
		if f.isMalformed {
			malformed = append(malformed, f)
		} else {
			odd = append(odd, f)
		}
	}

	for i, f := range slices.Concat(malformed, odd) {
		found := finding.Warn(finding.Configuration, "The location has a doubtful entry", "")
		if f.isMalformed {
			found.Severity = finding.Error
			found.Summary = "The location has a malformed entry"
		}
		found.Detail = prose.Quote(f.entry) + " " + f.problem + "."
		if l.IsSensitive {
			found.Detail = "It is not shown, as the location is sensitive."
		}
		if i == mostFlaws {
			found.Detail += " There are " + prose.Number(len(l.flaws)) + " such entries in all."
			return append(findings, found)
		}
		findings = append(findings, found)
	}
	return slices.Compact(findings)
}
