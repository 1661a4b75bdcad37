package replay

import (
	"net/netip"
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/signinlog"
)

// places knows the tenant's named locations.
type places struct {
	isRead    bool
	locations []policy.NamedLocation
	failure   error
	byPlace   memo[uint32, access.Matches]
}

func (j *judge) testPlace(index uint32) access.Matches {
	if !j.comparison.Has(access.Location) {
		return access.Both
	}
	p := &j.places
	return p.byPlace.of(index, func() access.Matches {
		// "All" needs no reading.
		if anywhere := j.comparison.Test(access.Location, access.Logged{}); anywhere.IsDecided() || j.Directory == nil {
			return anywhere
		}
		if !p.isRead {
			p.isRead = true
			p.locations, p.failure = j.Directory.NamedLocations(j.ctx)
		}
		if p.failure != nil && p.locations == nil {
			return j.comparison.Test(access.Location, access.Logged{})
		}
		return j.comparison.Test(access.Location, p.locate(j.log.Places[index], j.comparison.Locations()))
	})
}

// locate is in doubt of a named location that is not listed. After a failure, such a one may be trusted too.
func (p *places) locate(place signinlog.Place, named []string) access.Logged {
	address, _ := netip.ParseAddr(place.Address) // "" gives one that is not valid
	s := access.Logged{SignIn: access.SignIn{LocationsKnown: true}, DoubtfulIDs: slices.Clone(named)}
	trusted := access.No
	if p.failure != nil {
		trusted = access.Unknown
	}
	for _, l := range p.locations {
		id := strings.ToLower(l.ID)
		contains, known := l.Contains(address, place.Country)
		if known {
			s.DoubtfulIDs = slices.DeleteFunc(s.DoubtfulIDs, func(other string) bool { return other == id })
		}
		if contains {
			s.LocationIDs = append(s.LocationIDs, id)
		}
		if l.IsTrusted && contains {
			trusted = access.Yes
		} else if l.IsTrusted && !known {
			trusted = max(trusted, access.Unknown)
		}
	}
	if trusted != access.Unknown {
		s.TrustedLocation = new(trusted == access.Yes)
	}
	return s
}

func (p *places) doubt() string {
	if p.failure != nil {
		return "the named locations could not be read"
	}
	return "it is not known whether they were in a named location"
}
