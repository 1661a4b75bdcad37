package report

import (
	"cmp"
	"maps"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-entra/internal/prose"
)

const hidden = "(sensitive)"

// secrets finds sensitive values in text, in any letter case, and also where a message has shortened one.
type secrets struct {
	pattern *regexp.Regexp // nil if there are none
	whole   map[string]bool
}

const (
	// shortestAnywhere is the length from which a value is hidden even within a word.
	shortestAnywhere = 4
	// shortestCut is the least that any message keeps of a long value.
	shortestCut = 20
)

func newSecrets(values []string) secrets {
	s := secrets{whole: map[string]bool{}}
	for _, value := range values {
		value = strings.TrimSpace(value)
		if value != "" {
			s.whole[strings.ToLower(value)] = true
			s.whole[strings.ToLower(prose.Printable(value))] = true
		}
	}

	var patterns, shortened []string
	for _, value := range slices.SortedFunc(maps.Keys(s.whole), func(a, b string) int { return cmp.Or(len(b)-len(a), strings.Compare(a, b)) }) {
		letters := []rune(value)
		if len(letters) < shortestAnywhere && word.MatchString(value) {
			patterns = append(patterns, `\b`+value+`\b`)
		} else {
			patterns = append(patterns, regexp.QuoteMeta(string(letters)))
		}
		if len(letters) > shortestCut {
			shortened = append(shortened, regexp.QuoteMeta(string(letters[:shortestCut]))+`.*?\.\.\.`)
		}
	}
	if patterns != nil {
		s.pattern = regexp.MustCompile("(?i)" + strings.Join(append(patterns, shortened...), "|"))
		s.pattern.Longest()
	}
	return s
}

var word = regexp.MustCompile(`^\w+$`)

func (s secrets) hide(text string) string {
	if s.pattern == nil {
		return text
	}
	return s.pattern.ReplaceAllLiteralString(text, hidden)
}

// hideID is hide for an id in lower case, of which there may be millions.
func (s secrets) hideID(id string) string {
	if s.whole[id] {
		return hidden
	}
	return id
}
