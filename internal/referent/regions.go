package referent

import (
	"cmp"
	"encoding/binary"
	"maps"
	"math/bits"
	"net/netip"
	"slices"
	"sort"

	"go4.org/netipx"

	"terraform-provider-entra/internal/policy"
)

// region is the addresses, or the countries, that are in just these layers. A layer is one form of one location.
type region struct {
	layers    []int
	ranges    []netipx.IPRange
	countries []string
}

// regionsOfCountries takes the layers that tell the country in one way.
func regionsOfCountries(layers []*policy.NamedLocation, byGPS bool) []*region {
	byCountry := map[string]layerSet{}
	for i, l := range layers {
		for _, code := range l.Countries {
			if l.ByGPS != byGPS {
				continue
			}
			if byCountry[code] == nil {
				byCountry[code] = newLayerSet(len(layers))
			}
			byCountry[code].toggle(i)
		}
	}

	var all regions
	for _, code := range slices.Sorted(maps.Keys(byCountry)) {
		r := all.of(byCountry[code])
		r.countries = append(r.countries, code)
	}
	return all.list
}

// boundary is where a layer's range starts, or where it ends: just below its first address, or just above its last.
type boundary struct {
	high, low   uint64
	layer       int32
	isEnd, isV4 bool
	// isNextLayersToo is true if the layer after this one has the same boundary.
	isNextLayersToo bool
}

// regionsOfAddresses sweeps over all ranges in order. The forms of one location must follow each other.
func regionsOfAddresses(layers []*policy.NamedLocation) []*region {
	// Joining short lists at the end is much quicker than growing a long one.
	var v4, v6 [][]boundary
	var former []boundary
	for i, l := range layers {
		own := boundariesOf(l, i)
		if i > 0 && layers[i-1].ID == l.ID {
			own = shareWith(former, own)
		}
		former = own

		firstV6 := sort.Search(len(own), func(i int) bool { return !own[i].isV4 })
		v4 = append(v4, own[:firstV6])
		v6 = append(v6, own[firstV6:])
	}

	var all regions
	all.sweep(slices.Concat(v4...), newLayerSet(len(layers)))
	all.sweep(slices.Concat(v6...), newLayerSet(len(layers)))
	return all.list
}

// boundariesOf has the start and then the end of each range, in order. Those of IPv4 come first.
func boundariesOf(l *policy.NamedLocation, layer int) []boundary {
	ranges := l.Ranges()
	boundaries := make([]boundary, 0, 2*len(ranges))
	for _, r := range ranges {
		boundaries = append(boundaries, boundaryAt(r.From(), layer, false), boundaryAt(r.To(), layer, true))
	}
	return boundaries
}

// shareWith halves the sweep for a location that keeps most of its ranges. It marks the boundaries that
// the former layer has too, and returns the others.
func shareWith(former, own []boundary) (rest []boundary) {
	for _, b := range own {
		for len(former) > 0 && former[0].isBefore(b) {
			former = former[1:]
		}
		if len(former) > 0 && !b.isBefore(former[0]) {
			former[0].isNextLayersToo = true
		} else {
			rest = append(rest, b)
		}
	}
	return rest
}

func (b boundary) isBefore(other boundary) bool {
	if b.isV4 != other.isV4 {
		return b.isV4
	}
	return b.compare(other) < 0
}

func boundaryAt(address netip.Addr, layer int, isEnd bool) boundary {
	bytes := address.As16()
	return boundary{high: binary.BigEndian.Uint64(bytes[:8]), low: binary.BigEndian.Uint64(bytes[8:]), layer: int32(layer), isEnd: isEnd, isV4: address.Is4()}
}

func (b boundary) address() netip.Addr {
	var bytes [16]byte
	binary.BigEndian.PutUint64(bytes[:8], b.high)
	binary.BigEndian.PutUint64(bytes[8:], b.low)
	if b.isV4 {
		return netip.AddrFrom16(bytes).Unmap()
	}
	return netip.AddrFrom16(bytes)
}

func (b boundary) compare(other boundary) int {
	switch {
	case b.high != other.high:
		return cmp.Compare(b.high, other.high)
	case b.low != other.low:
		return cmp.Compare(b.low, other.low)
	case b.isEnd == other.isEnd:
		return 0
	case b.isEnd:
		return 1
	}
	return -1
}

// regions keeps them in the order in which they were found.
type regions struct {
	list     []*region
	byLayers map[string]*region
}

// sweep takes the boundaries of one address family, and an empty set.
func (all *regions) sweep(boundaries []boundary, active layerSet) {
	slices.SortFunc(boundaries, boundary.compare)
	depth := 0
	var from netip.Addr
	for _, b := range boundaries {
		// What has been active so far reaches up to the boundary.
		address := b.address()
		to, next := address.Prev(), address
		if b.isEnd {
			to = address
			next = address.Next()
		}
		if between := netipx.IPRangeFrom(from, to); depth > 0 && between.IsValid() {
			r := all.of(active)
			r.ranges = append(r.ranges, between)
		}

		from = next
		depth += active.toggle(int(b.layer))
		if b.isNextLayersToo {
			depth += active.toggle(int(b.layer) + 1)
		}
	}
}

func (all *regions) of(layers layerSet) *region {
	r := all.byLayers[string(layers)]
	if r != nil {
		return r
	}
	if all.byLayers == nil {
		all.byLayers = map[string]*region{}
	}
	r = &region{layers: layers.members()}
	all.byLayers[string(layers)] = r
	all.list = append(all.list, r)
	return r
}

// layerSet has a bit for each layer.
type layerSet []byte

func newLayerSet(layers int) layerSet { return make(layerSet, layers/8+1) }

// toggle returns 1 if it has added the layer, and -1 if it has taken it out.
func (s layerSet) toggle(layer int) int {
	bit := byte(1) << (layer % 8)
	s[layer/8] ^= bit
	if s[layer/8]&bit == 0 {
		return -1
	}
	return 1
}

func (s layerSet) members() (layers []int) {
	for i, eight := range s {
		for ; eight != 0; eight &= eight - 1 {
			layers = append(layers, 8*i+bits.TrailingZeros8(eight))
		}
	}
	return layers
}
