package planfile

import (
	"regexp"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// sensitivity collects the text that a resource marks sensitive, in each form that a review could print.
type sensitivity struct {
	secrets []string
	hasRule bool
}

// walk takes a value and its marks as the library decodes them. A mark is true, or has the value's shape.
func (s *sensitivity) walk(name string, value, marks any) {
	switch value := value.(type) {
	case string:
		if marks == true {
			s.add(name, value)
		}
	case map[string]any:
		each, _ := marks.(map[string]any)
		for name, member := range value {
			s.walk(name, member, markOr(each[name], marks))
		}
	case []any:
		each, _ := marks.([]any)
		each = append(each, make([]any, len(value))...)
		for i, element := range value {
			s.walk(name, element, markOr(each[i], marks))
		}
	}
}

func markOr(own, outer any) any {
	if outer == true {
		return true
	}
	return own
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
	s.secrets = append(s.secrets, text, policy.BareID(text))
	if name != "rule" {
		return
	}
	s.hasRule, s.secrets = true, append(s.secrets, devicefilter.Normalize(text))
	for _, match := range quotedText.FindAllStringSubmatch(text, -1) {
		s.secrets = append(s.secrets, match[1]+match[2])
	}
	if rule := devicefilter.ParseStored(text); rule != nil {
		for _, c := range rule.Comparisons {
			s.secrets = append(append(s.secrets, c.String()), c.Values()...)
		}
	}
}
