package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

func (w Words) place(p Principal) string {
	if p.Kind == TrustedLocation {
		return "a trusted location"
	}
	if w.Names[p.ID] != "" {
		return w.name(p.ID)
	}
	return orSome(p.ID, "the location "+w.name(p.ID), "some named location")
}

func (w Words) places(principals []Principal) string {
	return prose.JoinWords(prose.AtMost(mapped(principals, w.place), mostNames), "or")
}

func (w Words) allPlaces(all []Principal) string {
	each := mapped(all, w.place)
	if len(each) == 1 {
		return each[0]
	}
	return "an address in " + prose.JoinWords(prose.AtMost(each, mostNames), "and")
}

func (w Words) anyPlace(a Alternatives) string {
	phrases := prose.AtMost(mapped(a.Sets, w.allPlaces), mostNames)
	if a.Others && len(a.Sets) <= mostNames {
		phrases = append(phrases, "certain named locations")
	}
	return prose.JoinWords(phrases, "or")
}

// where is "" for anywhere.
func (w Words) where(s Selection) string {
	var but []string
	if spared := slices.Concat(s.Excluded, s.Kept); spared != nil {
		but = append(but, w.places(spared))
	}
	if s.PartlyExcluded != nil {
		but = append(but, "locations that are not known yet")
	}

	from := strings.Join(without([]string{w.anyPlace(s.AnyOf), w.anyPlace(s.Also.simplified())}, ""), " that is also ")
	switch {
	case from == "" && but == nil:
		return ""
	case from == "":
		return "from anywhere but " + prose.JoinWords(but, "or")
	case but == nil:
		return "from " + from
	}
	return "from " + from + " unless that is also " + prose.JoinWords(but, "or")
}
