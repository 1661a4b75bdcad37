package referent

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"go4.org/netipx"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// allTrusted is a policy's keyword for every trusted location.
const allTrusted = "AllTrusted"

// mostAreas keeps the solver quick. Only thousands of overlapping ranges make more.
const mostAreas = 500

// places restates the conditions on locations.
type places struct {
	moments []Directory
	// lists are the policies' lists of locations, by each id in them and by allTrusted.
	lists map[string][]int

	// layers are the forms of the locations that some list covers, and formAt says at which moments each holds.
	layers []*policy.NamedLocation
	formAt [][]int

	// These have the entries that cover some address or country at the first moment, and those that cover one at all moments.
	holdsAtFirst, holdsThroughout Set

	moves []*move
	maps  []analysis.Map
}

func newPlaces(policies []*policy.Policy, moments []Directory) places {
	p := places{moments: moments, lists: map[string][]int{}, holdsAtFirst: Set{}, holdsThroughout: Set{}}
	p.noteLists(policies)
	p.noteLayers()

	if p.layers == nil {
		return p
	}
	p.addMap(regionsOfAddresses(p.layers), func(l *policy.NamedLocation) bool { return l.Addresses != nil }, policy.NamedLocation{Addresses: &netipx.IPSet{}})
	for _, byGPS := range []bool{false, true} {
		isOfItsKind := func(l *policy.NamedLocation) bool { return l.Countries != nil && l.ByGPS == byGPS }
		p.addMap(regionsOfCountries(p.layers, byGPS), isOfItsKind, policy.NamedLocation{ByGPS: byGPS})
	}
	return p
}

// entriesOf returns a list's ids, and allTrusted if it has that. Whatever moves, a list with All covers it.
func entriesOf(list []string) []string {
	has := func(keyword string) bool {
		return slices.ContainsFunc(list, func(entry string) bool { return strings.EqualFold(entry, keyword) })
	}
	switch {
	case has("All"):
		return nil
	case has(allTrusted):
		return append(idsIn(list), allTrusted)
	}
	return idsIn(list)
}

// NamesLocations reports whether the policy tells some places from others.
func NamesLocations(p *policy.Policy) bool {
	l := p.Conditions.Locations
	return l != nil && len(entriesOf(l.Include))+len(entriesOf(l.Exclude)) > 0
}

// LacksLocationsOf reports whether the policies name a location of which it is not known what it holds.
func (d Directory) LacksLocationsOf(policies []*policy.Policy) bool {
	return slices.ContainsFunc(policy.Where(policies, NamesLocations), func(p *policy.Policy) bool {
		l := p.Conditions.Locations
		return slices.ContainsFunc(idsIn(l.Include, l.Exclude), func(id string) bool { return !d.Locations[id].IsRead() })
	})
}

func (p *places) noteLists(policies []*policy.Policy) {
	seen := Set{}
	for _, original := range policy.Where(policies, NamesLocations) {
		l := original.Conditions.Locations
		for _, entries := range [][]string{entriesOf(l.Include), entriesOf(l.Exclude)} {
			key := strings.Join(entries, " ")
			if seen[key] {
				continue
			}
			seen[key] = true
			for _, entry := range entries {
				p.lists[entry] = append(p.lists[entry], len(seen))
			}
		}
	}
}

// noteLayers keeps the forms of one location together.
func (p *places) noteLayers() {
	for _, id := range locationIDs(p.moments) {
		for moment, d := range p.moments {
			l := d.Locations[id]
			if !l.IsRead() || p.coveringEntries(l) == nil {
				continue
			}
			if len(p.layers) == 0 || p.layers[len(p.layers)-1] != l {
				p.layers = append(p.layers, l)
				p.formAt = append(p.formAt, nil)
			}
			last := len(p.layers) - 1
			p.formAt[last] = append(p.formAt[last], moment)
		}
	}
}

func locationIDs(moments []Directory) []string {
	ids := Set{}
	for _, d := range moments {
		for id := range d.Locations {
			ids[id] = true
		}
	}
	return ids.Sorted()
}

// coveringEntries are those by which the policies cover the location.
func (p *places) coveringEntries(l *policy.NamedLocation) (entries []string) {
	if p.lists[l.ID] != nil {
		entries = append(entries, l.ID)
	}
	if l.IsTrusted && p.lists[allTrusted] != nil {
		entries = append(entries, allTrusted)
	}
	return entries
}

// withinOf returns, by moment, the entries that cover a region.
func (p *places) withinOf(r *region) [][]string {
	within := make([][]string, len(p.moments))
	for _, layer := range r.layers {
		entries := p.coveringEntries(p.layers[layer])
		for _, moment := range p.formAt[layer] {
			within[moment] = append(within[moment], entries...)
		}
	}
	for moment, entries := range within {
		slices.Sort(entries)
		within[moment] = slices.Compact(entries)
	}
	return within
}

// likenessOf is the lists that cover a region, by moment.
func (p *places) likenessOf(within [][]string) string {
	var covering [][]int
	for _, entries := range within {
		var lists []int
		for _, entry := range entries {
			lists = append(lists, p.lists[entry]...)
		}
		slices.Sort(lists)
		covering = append(covering, slices.Compact(lists))
	}
	return fmt.Sprint(covering)
}

// addMap sorts the regions of one kind into those that stay and those that move. blank is the start of each move.
func (p *places) addMap(regions []*region, isDrawn func(*policy.NamedLocation) bool, blank policy.NamedLocation) {
	m := analysis.Map{IsOfAddresses: blank.Addresses != nil}
	for _, l := range p.layers {
		if isDrawn(l) && !slices.Contains(m.Locations, l.ID) {
			m.Locations = append(m.Locations, l.ID)
		}
	}

	telling := p.tellingLayers(regions)
	areas := Set{}
	moves := map[string]*move{}
	for _, r := range regions {
		within := p.withinOf(r)
		p.noteHolding(within)
		stays := !slices.ContainsFunc(within, func(entries []string) bool { return !slices.Equal(entries, within[0]) })
		if stays {
			if key := strings.Join(within[0], " "); !areas[key] {
				areas[key] = true
				m.Areas = append(m.Areas, areaOf(within[0]))
			}
			continue
		}

		likeness := p.likenessOf(within)
		if moves[likeness] == nil {
			moves[likeness] = p.newMove(blank, within)
			m.Moves = append(m.Moves, moves[likeness].ID)
		}
		moves[likeness].add(r, telling)
	}
	for _, mv := range moves {
		mv.finish()
	}

	if len(m.Areas) > mostAreas {
		m.Areas = nil
		m.AreTooMany = true
	}
	p.maps = append(p.maps, m)
}

func (p *places) noteHolding(within [][]string) {
	for _, entry := range within[0] {
		p.holdsAtFirst[entry] = true
		if !slices.ContainsFunc(within, func(entries []string) bool { return !slices.Contains(entries, entry) }) {
			p.holdsThroughout[entry] = true
		}
	}
}

func areaOf(entries []string) analysis.Area {
	return analysis.Area{Locations: idsIn(entries), IsTrusted: slices.Contains(entries, allTrusted)}
}

func (p *places) restate(moment int, original *policy.Policy) *policy.Policy {
	l := original.Conditions.Locations
	if l == nil || p.moves == nil {
		return original
	}
	withMoves := func(list []string) []string {
		list = slices.Clip(list)
		entries := entriesOf(list)
		for _, m := range p.moves {
			if slices.ContainsFunc(m.within[moment], func(entry string) bool { return slices.Contains(entries, entry) }) {
				list = append(list, m.ID)
			}
		}
		return list
	}

	locations := &policy.Locations{Include: withMoves(l.Include), Exclude: withMoves(l.Exclude)}
	if len(locations.Include)+len(locations.Exclude) == len(l.Include)+len(l.Exclude) {
		return original
	}
	restated := *original
	restated.Conditions.Locations = locations
	return &restated
}

// withAwaited makes a doubt of each list that covers a location whose contents are not known until apply.
func (p *places) withAwaited(moment int, original *policy.Policy) *policy.Policy {
	var paths []string
	for _, a := range p.awaitedIn(moment, original) {
		paths = append(paths, a.Path)
	}
	if paths == nil {
		return original
	}
	slices.Sort(paths)
	return original.Awaiting(slices.Compact(paths)...)
}

func (p *places) awaitedIn(moment int, original *policy.Policy) (all []analysis.Awaited) {
	l := original.Conditions.Locations
	if l == nil {
		return nil
	}
	d := p.moments[moment]
	for _, id := range slices.Sorted(maps.Keys(d.awaited)) {
		c := d.awaited[id]
		if c.Kind != Location {
			continue
		}
		note := func(list []string, path string) {
			entries := entriesOf(list)
			byID := c.IsAwaited && slices.Contains(entries, id)
			byTrust := (c.TrustIsAwaited || c.Location.IsTrusted) && slices.Contains(entries, allTrusted)
			if byID || byTrust {
				all = append(all, analysis.Awaited{PolicyID: original.ID, Path: path, LocationID: id, RefersTo: c.RefersTo})
			}
		}
		note(l.Include, "conditions.locations.includeLocations")
		note(l.Exclude, "conditions.locations.excludeLocations")
	}
	return all
}

func (p *places) reaches(original *policy.Policy, c Change) bool {
	if !NamesLocations(original) {
		return false
	}
	l := original.Conditions.Locations
	entries := slices.Concat(entriesOf(l.Include), entriesOf(l.Exclude))
	isTrusted := func(d Directory) bool { return d.Locations[c.ID] != nil && d.Locations[c.ID].IsTrusted }
	mayBeTrusted := c.TrustIsAwaited || slices.ContainsFunc(p.moments, isTrusted)
	return slices.Contains(entries, c.ID) || (mayBeTrusted && slices.Contains(entries, allTrusted))
}
