package referent

import (
	"fmt"
	"maps"
	"slices"

	"go4.org/netipx"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

// move is a made-up location, for addresses or countries that enter or leave a real one. No policy tells them apart.
type move struct {
	*policy.NamedLocation
	// within has, by moment, the ids of the locations that one part of it is in, and allTrusted if that is trusted.
	within [][]string
	ranges []netipx.IPRange
}

func (p *places) newMove(blank policy.NamedLocation, within [][]string) *move {
	blank.ID = fmt.Sprintf("ffffffff-0000-4000-8000-%012x", len(p.moves))
	m := &move{NamedLocation: &blank, within: within}
	p.moves = append(p.moves, m)
	return m
}

// tellingLayers says of each layer whether what moves in it would give a sensitive location away.
// That holds of another form of the same location, and of one that overlaps it: the gap would show.
func (p *places) tellingLayers(regions []*region) []bool {
	isSensitive := make([]bool, len(p.layers))
	for i, l := range p.layers {
		isSensitive[i] = slices.ContainsFunc(p.moments, func(d Directory) bool { return d.Locations[l.ID] != nil && d.Locations[l.ID].IsSensitive })
	}

	telling := slices.Clone(isSensitive)
	for _, r := range regions {
		if slices.ContainsFunc(r.layers, func(layer int) bool { return isSensitive[layer] }) {
			for _, layer := range r.layers {
				telling[layer] = true
			}
		}
	}
	return telling
}

func (m *move) add(r *region, tellingLayers []bool) {
	m.ranges = append(m.ranges, r.ranges...)
	m.Countries = append(m.Countries, r.countries...)
	m.IsSensitive = m.IsSensitive || slices.ContainsFunc(r.layers, func(layer int) bool { return tellingLayers[layer] })
}

func (m *move) finish() {
	slices.Sort(m.Countries)
	if m.Addresses == nil {
		return
	}
	var b netipx.IPSetBuilder
	for _, r := range m.ranges {
		b.AddRange(r)
	}
	m.Addresses, _ = b.IPSet() // each range is valid
	m.ranges = nil
}

// realize goes by the address, or the country, that the example's sentence names.
func (p *places) realize(moment int, example *access.SignIn) {
	for _, m := range p.moves {
		if !slices.Contains(example.LocationIDs, m.ID) {
			continue
		}
		example.LocationIDs = slices.DeleteFunc(slices.Clone(example.LocationIDs), func(id string) bool { return id == m.ID })
		locations := p.moments[moment].Locations
		for _, id := range slices.Sorted(maps.Keys(locations)) {
			if l := locations[id]; m.hasItsExampleIn(l) {
				example.LocationIDs = union(example.LocationIDs, idsIn([]string{id}))
				example.TrustedLocation = new(*example.TrustedLocation || l.IsTrusted)
			}
		}
	}
}

func (m *move) hasItsExampleIn(l *policy.NamedLocation) bool {
	if m.Addresses == nil {
		return l.ByGPS == m.ByGPS && slices.Contains(l.Countries, m.Countries[0])
	}
	return l.Addresses != nil && l.Addresses.Contains(analysis.ExampleAddress(m.NamedLocation))
}
