package planfile

import (
	"regexp"
	"slices"

	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// sensitivity collects the text that a resource marks sensitive, in each form that a review could print.
type sensitivity struct {
	secrets []string
	rules   []string
	hasRule bool
}

// addSecrets reports whether the sides have a sensitive rule or mode.
func (p *Plan) addSecrets(sides ...tree) (hasRule bool) {
	var marks sensitivity
	for _, side := range sides {
		marks.walk("", side)
	}
	p.secrets = append(p.secrets, marks.secrets...)
	p.sensitiveRules = append(p.sensitiveRules, marks.rules...)
	return marks.hasRule
}

func (s *sensitivity) walk(name string, t tree) {
	switch {
	case !t.hasSensitive():
	case t.isObject():
		for name, member := range t.members() {
			s.walk(name, member)
		}
	case t.isList():
		for _, element := range t.elements() {
			s.walk(name, element)
		}
	case isMarked(t.sensitive) && t.text() != "":
		s.add(name, t.text())
	}
}

var quotedText = regexp.MustCompile(`"([^"]+)"|'([^']+)'`)

func (s *sensitivity) add(name, text string) {
	// These two are also words of every review, where hiding them would give them away.
	switch name {
	case "operator":
		return
	case "mode":
		s.hasRule, s.secrets = true, append(s.secrets, text+" device.", text+" (")
		return
	}
	s.secrets = slices.Concat(s.secrets, []string{text, policy.BareID(text)}, analysis.Synonyms(text))
	if name != "rule" {
		return
	}
	s.hasRule, s.secrets = true, append(s.secrets, devicefilter.Normalize(text))
	s.rules = append(s.rules, text)
	for _, match := range quotedText.FindAllStringSubmatch(text, -1) {
		s.secrets = append(s.secrets, match[1]+match[2])
	}
	if rule := devicefilter.ParseStored(text); rule != nil {
		for _, c := range rule.Comparisons {
			s.secrets = append(append(s.secrets, c.String()), c.Values()...)
		}
	}
}
