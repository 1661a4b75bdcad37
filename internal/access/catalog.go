package access

import (
	_ "embed"
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

// office365List is Microsoft's list of the bundle's members as of June 2026. It gives names only.
//
//go:embed office365.txt
var office365List string

var office365Names = func() map[string]bool {
	names := map[string]bool{}
	for name := range strings.Lines(office365List) {
		names[prose.Squash(name)] = true
	}
	return names
}()

// microsoftTenants own Microsoft's applications. It documents the first two.
var microsoftTenants = []string{
	"f8cdef31-a31e-4b4a-93e4-5f571e91255a", "72f988bf-86f1-41af-91ab-2d7cd011db47",
	"33e01921-4d64-4f8c-a055-5bdaffd5e33d", "975f013f-7f24-47e8-a7d3-abc4752bf346", "cdc5aeea-15c5-4db6-b079-fcadd2505dc2",
}

// microsoftBrands start the names of most of its applications. They only ever raise a doubt.
var microsoftBrands = strings.Fields(`microsoft office o365 m365 outlook exchange sharepoint onedrive onenote teams skype
	viva yammer copilot power windows azure bing`)

// Application is what a log says of one. Its name and the tenant that owns it may be "".
type Application struct{ ID, Name, OwnerID string }

// Catalog is what a log adds to the table of applications. A nil one adds nothing.
type Catalog struct {
	entries map[string]catalogEntry // by id
	// proved holds the memberships of Office365 that Entra's own results show. They win over a name.
	proved map[string]Truth
}

type catalogEntry struct {
	isListed, isBranded bool
	// At most one of these is true, and neither if the log does not give the owner.
	isMicrosofts, isOthers bool
}

// NewCatalog takes the clients and resources of a log, with any repeats.
func NewCatalog(applications []Application) *Catalog {
	// In another cloud, Microsoft has other tenants. They are the ones that own what the table has.
	owners := slices.Clone(microsoftTenants)
	for _, a := range applications {
		_, isKnown := knownApplications[a.ID]
		if isKnown && a.OwnerID != "" && !slices.Contains(owners, a.OwnerID) {
			owners = append(owners, a.OwnerID)
		}
	}

	c := &Catalog{entries: map[string]catalogEntry{}, proved: map[string]Truth{}}
	for _, a := range applications {
		e := c.entries[a.ID]
		name := prose.Squash(a.Name)
		e.isListed = e.isListed || office365Names[name]
		e.isBranded = e.isBranded || slices.ContainsFunc(microsoftBrands, func(brand string) bool { return strings.HasPrefix(name, brand) })
		if a.OwnerID != "" {
			e.isMicrosofts = e.isMicrosofts || slices.Contains(owners, a.OwnerID)
			e.isOthers = !e.isMicrosofts
		}
		c.entries[a.ID] = e
	}
	delete(c.entries, "")
	return c
}

func (c *Catalog) entry(id string) catalogEntry {
	if c == nil {
		return catalogEntry{}
	}
	return c.entries[id]
}

// inOffice365 cannot say No of one of Microsoft's that is not listed, since the list keeps changing.
func (c *Catalog) inOffice365(id string) Truth {
	known, isKnown := knownApplications[id]
	if isKnown && known.office365 != Unknown {
		return known.office365
	}
	if c == nil {
		return Unknown
	}

	proved, isProved := c.proved[id]
	switch e := c.entries[id]; {
	case e.isOthers:
		return No
	case isProved:
		return proved
	case e.isListed:
		return Yes
	}
	return Unknown
}

// seemsMicrosofts goes by the owner, or else by the name.
func (c *Catalog) seemsMicrosofts(id string) bool {
	e := c.entry(id)
	if e.isOthers {
		return false
	}
	return e.isMicrosofts || e.isListed || e.isBranded
}

// Learn takes from one sign-in's evidence what holds of its resource in any sign-in.
func (c *Catalog) Learn(s Logged) {
	id := s.ApplicationID
	audiences := s.audiences(nil)
	isResource := func(a audience) bool { return a.id == id && a.reached == Yes }
	if !slices.ContainsFunc(audiences, isResource) {
		return
	}

	mayBeAnotherMember := func(a audience) bool { return a.id != id && a.inOffice365 != No }
	switch {
	case slices.Contains(s.Evidence.missed, insideOffice365):
		c.prove(id, No)
	case slices.Contains(s.Evidence.missed, outsideOffice365):
		c.prove(id, Yes)
	case slices.Contains(s.Evidence.reached, insideOffice365) && !slices.ContainsFunc(audiences, mayBeAnotherMember):
		c.prove(id, Yes)
	}
}

func (c *Catalog) prove(id string, isMember Truth) {
	if earlier, ok := c.proved[id]; ok && earlier != isMember {
		isMember = Unknown
	}
	c.proved[id] = isMember
}
