package graphsim

import (
	"regexp"
	"slices"
	"strings"
)

var ruleToken = regexp.MustCompile(`"[^"]*"|'[^']*'|[()\[\]]|[\w.]+`)

// ruleRun evaluates a valid rule as it reads it. It knows no escapes in text.
type ruleRun struct {
	tokens    []string
	device    *Device // nil for none
	behaviour Behaviour
}

func (s *Server) matches(rule string, d *Device) bool {
	run := ruleRun{tokens: ruleToken.FindAllString(strings.ToLower(rule), -1), device: d, behaviour: s.behaviour}
	return run.either()
}

func (r *ruleRun) next() (token string) {
	if len(r.tokens) > 0 {
		token, r.tokens = r.tokens[0], r.tokens[1:]
	}
	return token
}

func (r *ruleRun) takes(token string) bool {
	return len(r.tokens) > 0 && r.tokens[0] == token && r.next() != ""
}

func (r *ruleRun) either() bool {
	result := r.both()
	for r.takes("or") {
		result = r.both() || result
	}
	return result
}

func (r *ruleRun) both() bool {
	result := r.term()
	for r.takes("and") {
		result = r.term() && result
	}
	return result
}

func (r *ruleRun) term() bool {
	if r.takes("not") {
		return !r.term()
	}
	if r.takes("(") {
		defer r.next()
		return r.either()
	}

	attribute, operator := strings.TrimPrefix(r.next(), "device."), r.next()
	wanted := []string{r.next()}
	if wanted[0] == "[" {
		wanted = nil
		for len(r.tokens) > 0 && !r.takes("]") {
			wanted = append(wanted, r.next())
		}
	}
	return r.compare(attribute, operator, wanted)
}

func (r *ruleRun) compare(attribute, operator string, wanted []string) bool {
	positive, negated := strings.CutPrefix(operator, "not")
	if operator == "ne" {
		positive, negated = "eq", true
	}
	values, isHidden := r.values(attribute)
	if isHidden && r.behaviour.HiddenNeverMatches {
		return false
	}
	if slices.Equal(wanted, []string{"null"}) {
		return (len(values) == 0) != negated
	}

	test := map[string]func(string, string) bool{"startswith": strings.HasPrefix, "endswith": strings.HasSuffix, "contains": strings.Contains}[positive]
	if test == nil || attribute == "physicalids" || attribute == "systemlabels" {
		test = strings.EqualFold
	}
	return negated != slices.ContainsFunc(values, func(value string) bool {
		return slices.ContainsFunc(wanted, func(text string) bool { return test(strings.ToLower(value), strings.Trim(text, `"'`)) })
	})
}

// values returns none for null.
func (r *ruleRun) values(attribute string) (values []string, isHidden bool) {
	d := r.device
	if d == nil {
		return nil, false
	}
	if number := tagNumber(strings.Replace(attribute, "attribute", "Attribute", 1)); number > 0 {
		if d.MDMAppID == "" && !d.isCompliant() && d.Trust != "ServerAd" {
			return nil, true
		}
		values = []string{d.Tags[number-1]}
	}

	switch attribute {
	case "physicalids":
		return d.PhysicalIDs, false
	case "systemlabels":
		return d.SystemLabels, false
	case "iscompliant":
		if d.Compliant != nil || r.behaviour.NullIsNoncompliant {
			values = []string{map[bool]string{true: "true", false: "false"}[d.isCompliant()]}
		}
	default:
		values = append(values, map[string]string{
			"deviceid": d.DeviceID, "displayname": d.Name, "deviceownership": d.Ownership, "enrollmentprofilename": d.EnrollmentProfile,
			"manufacturer": d.Maker, "mdmappid": d.MDMAppID, "model": d.Model, "operatingsystem": d.OS, "operatingsystemversion": d.Version,
			"profiletype": d.Profile, "trusttype": d.Trust,
		}[attribute])
	}
	return slices.DeleteFunc(values, func(value string) bool { return value == "" }), false
}
