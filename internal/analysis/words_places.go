package analysis

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/policy"
	"terraform-provider-entra/internal/prose"
)

func (w Words) place(p Principal) string {
	if move := w.Moves[p.ID]; move != nil {
		return Contents("or", mostNames, move)
	}
	if p.Kind == TrustedLocation {
		return "a trusted location"
	}
	if w.Names[p.ID] != "" {
		return w.name(p.ID)
	}
	return orSome(p.ID, "the location "+w.name(p.ID), "some named location")
}

func (w Words) places(principals []Principal) string {
	moves, existing := w.splitMoves(principals)
	names := prose.AtMost(mapped(existing, w.place), mostNames)
	if moves != nil {
		names = append(names, Contents("or", mostNames, moves...))
	}
	return prose.JoinWords(names, "or")
}

func (w Words) splitMoves(principals []Principal) (moves []*policy.NamedLocation, existing []Principal) {
	for _, p := range principals {
		if move := w.Moves[p.ID]; move != nil {
			moves = append(moves, move)
		} else {
			existing = append(existing, p)
		}
	}
	return moves, existing
}

// examplePlace picks one address or country of each move.
func (w Words) examplePlace(all []Principal) string {
	moves, existing := w.splitMoves(all)
	if moves == nil {
		return w.allPlaces(all)
	}
	text := strings.Join(mapped(moves, onePlaceIn), " in ")
	if existing != nil {
		text += " (if that is in " + prose.JoinWords(prose.AtMost(mapped(existing, w.place), mostNames), "and") + ")"
	}
	return text
}

func (w Words) allPlaces(all []Principal) string {
	each := mapped(all, w.place)
	if len(each) == 1 {
		return each[0]
	}
	return "an address in " + prose.JoinWords(prose.AtMost(each, mostNames), "and")
}

func (w Words) anyPlace(a Alternatives) string {
	isAMove := func(all []Principal) bool { return len(all) == 1 && w.Moves[all[0].ID] != nil }
	others := filtered(a.Sets, func(all []Principal) bool { return !isAMove(all) })
	phrases := prose.AtMost(mapped(others, w.allPlaces), mostNames)
	if moves := filtered(a.Sets, isAMove); moves != nil {
		phrases = slices.Insert(phrases, 0, w.places(slices.Concat(moves...)))
	}
	if a.Others && len(others) <= mostNames {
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
		but = append(but, "a location that is not known yet")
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

// MovesOf returns the addresses and countries that a kind is about, of those that a plan moves.
func (w Words) MovesOf(k Kind) []*policy.NamedLocation {
	where := k.Scope.Where
	moves, _ := w.splitMoves(distinct(slices.Concat(slices.Concat(where.AnyOf.Sets...), slices.Concat(where.Also.Sets...))))
	return moves
}
