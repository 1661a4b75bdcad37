package graphsim

import (
	"cmp"
	"slices"
)

// Verdict is what one policy did to a sign-in, as the log has it.
type Verdict struct {
	ID          string   `json:"id"`
	DisplayName string   `json:"displayName"`
	Grant       []string `json:"enforcedGrantControls"`
	Session     []string `json:"enforcedSessionControls"`
	Result      string   `json:"result"`
	// Azure Monitor has these, and Graph v1.0 does not.
	Met    *int `json:"conditionsSatisfied,omitempty"`
	NotMet *int `json:"conditionsNotSatisfied,omitempty"`
}

var (
	// resultWords are by state and outcome. Users answer every prompt.
	resultWords = map[string][4]string{
		"enabled":                           {"notApplied", "success", "success", "failure"},
		"enabledForReportingButNotEnforced": {"reportOnlyNotApplied", "reportOnlySuccess", "reportOnlyInterrupted", "reportOnlyFailure"},
		"disabled":                          {"notEnabled", "notEnabled", "notEnabled", "notEnabled"},
	}
	controlWords = map[string]string{
		"block": "Block", "mfa": "Mfa", "compliantDevice": "RequireCompliantDevice", "domainJoinedDevice": "RequireDomainJoinedDevice",
		"compliantApplication": "RequireCompliantApp", "approvedApplication": "RequireApprovedApp",
	}
)

// errorCodeOf is that of a sign-in which the policy turns away.
func errorCodeOf(p Object, in SignIn) int {
	controls := words(at(p, "grantControls.builtInControls"))
	switch {
	case in.isLegacy() || slices.Contains(controls, "block"):
		return 53003
	case slices.Contains(controls, "compliantDevice"):
		return 53000
	case slices.Contains(controls, "domainJoinedDevice"):
		return 53001
	case in.IsPasswordGrant:
		return 50076
	}
	return 530021
}

// verdicts judges by the policies as they were at the time.
func (s *Server) verdicts(in SignIn, withConditions bool) (verdicts []Verdict, errorCode int) {
	verdicts = []Verdict{}
	if in.WrongPassword {
		return verdicts, 50126
	}
	if in.VisitedTenant != "" {
		return verdicts, 0
	}
	for _, stored := range s.policies {
		p := stored.history.asOf(in.At)
		if p == nil {
			continue
		}
		met, notMet := s.conditions(p, in)
		outcome := DoesNotApply
		if notMet == 0 {
			outcome = s.demand(p, in, false)
		}

		state, _ := p["state"].(string)
		v := Verdict{ID: stored.id, Result: resultWords[state][outcome], Grant: []string{}, Session: []string{}}
		v.DisplayName, _ = p["displayName"].(string)
		for _, control := range words(at(p, "grantControls.builtInControls")) {
			v.Grant = append(v.Grant, cmp.Or(controlWords[control], control))
		}
		if withConditions {
			v.Met, v.NotMet = &met, &notMet
		}
		if v.Result == "failure" {
			errorCode = max(errorCode, errorCodeOf(p, in))
		}
		verdicts = append(verdicts, v)
	}
	return verdicts, errorCode
}
