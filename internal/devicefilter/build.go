package devicefilter

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
	"unicode"
)

// Err returns the result's errors as one, or nil if there are none.
func (r Result) Err() error {
	if r.Rule != nil {
		return nil
	}
	const most = 10
	var texts []string
	for _, f := range r.Findings[:min(most, len(r.Findings))] {
		texts = append(texts, f.Summary+"\n\n"+f.Render())
	}
	if len(r.Findings) > most {
		texts = append(texts, fmt.Sprintf("There are %d more errors", len(r.Findings)-most))
	}
	return errors.New(strings.Join(texts, "\n\n"))
}

// Validate returns the rule or its errors. A valid rule is spared the linter's proofs.
func Validate(source string) (*Rule, error) {
	if rule := Parse(source); rule != nil {
		return rule, nil
	}
	return nil, Analyze(source, Options{}).Err()
}

var (
	plainName     = regexp.MustCompile(`^(?i:device\.)?([\pL\pN_]+)$`)
	plainOperator = regexp.MustCompile(`^-?[A-Za-z]+$`)
)

// Condition writes one comparison. values is one value or, if isList, a list.
// No argument can add structure to the result.
func Condition(attribute, operator string, values []string, isList bool) (string, error) {
	name := plainName.FindStringSubmatch(attribute)
	if name == nil {
		return "", fmt.Errorf(`"%s" is not an attribute name; give one such as "displayName"`, show(attribute))
	}
	if !plainOperator.MatchString(operator) {
		return "", fmt.Errorf(`"%s" is not an operator; the operators are %s`, show(operator), listOperators(DisplayName))
	}
	quoted := make([]string, len(values))
	for i, text := range values {
		if err := checkWritable(text); err != nil {
			return "", err
		}
		quoted[i] = quote(text)
	}
	operand := strings.Join(quoted, ",")
	if isList {
		operand = "[" + operand + "]"
	}
	rule, err := Validate(prefix + name[1] + " " + operator + " " + operand)
	if err != nil {
		return "", err
	}
	return rule.String(), nil
}

// checkWritable refuses text whose quoting would rest on an undocumented escape.
func checkWritable(text string) error {
	var fault string
	switch {
	case strings.HasSuffix(text, "`") || strings.Contains(text, "`\""):
		fault = "a backtick before a quote or at its end, which could swallow the closing quote"
	case strings.Contains(text, "''"):
		fault = "two apostrophes in a row, which Entra may read as one"
	case strings.ContainsFunc(text, func(r rune) bool { return unicode.In(r, unicode.Cc, unicode.Zl, unicode.Zp) }):
		fault = "a line break or another control character"
	default:
		return nil
	}
	return fmt.Errorf(`"%s" cannot be written safely in a rule: it has %s. Match the part before that with -startsWith`, show(text), fault)
}

// Join combines rules with -and (all) or -or. Each keeps its own text.
func Join(all bool, sources []string) (string, error) {
	if len(sources) == 0 {
		return "", errors.New("the list is empty; a filter needs at least one rule")
	}
	texts := make([]string, len(sources))
	for i, source := range sources {
		rule, err := Validate(source)
		if err != nil {
			return "", fmt.Errorf("the rule at index %d: %w", i, err)
		}
		texts[i] = rule.Text()
		_, isAnd := rule.Root.(*And)
		_, isOr := rule.Root.(*Or)
		if len(sources) > 1 && (isOr && all || isAnd && !all) && !enclosed(texts[i]) {
			texts[i] = "(" + texts[i] + ")"
		}
	}
	separator := " -or "
	if all {
		separator = " -and "
	}
	joined := strings.Join(texts, separator)
	_, err := Validate(joined)
	return joined, err
}

// enclosed reports whether one pair of parentheses holds all of a valid rule.
func enclosed(text string) bool {
	return text[0] == '(' && text[len(text)-1] == ')' && Parse(text[1:len(text)-1]) != nil
}
