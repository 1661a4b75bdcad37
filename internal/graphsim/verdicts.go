package graphsim

import (
	"cmp"
	"net/netip"
	"slices"
	"strings"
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

// Outcome is what a policy does to a sign-in.
type Outcome int

// The outcomes, in order of strictness.
const (
	DoesNotApply Outcome = iota
	Grants
	Prompts
	Blocks
)

// Judge returns what a policy would do to a sign-in if it were enabled. The simulator's users run no risk.
func (s *Server) Judge(p Object, in SignIn) Outcome {
	s.mu.Lock()
	defer s.mu.Unlock()
	if _, notMet := s.conditions(p, in); notMet != 0 {
		return DoesNotApply
	}
	return demand(p, in)
}

// conditions gives Azure Monitor's bits. It stops after the application or the user, as Entra does.
func (s *Server) conditions(p Object, in SignIn) (met, notMet int) {
	c, _ := p["conditions"].(Object)
	within := func(path, list string, holds func(string) bool) bool {
		return slices.ContainsFunc(words(at(c, path+".include"+list)), holds) && !slices.ContainsFunc(words(at(c, path+".exclude"+list)), holds)
	}
	if !within("applications", "Applications", in.reaches) {
		return 0, 1
	}
	if !s.names(c, "include", in.User) || s.names(c, "exclude", in.User) {
		return 1, 2
	}

	met = 3
	note := func(bit int, holds bool) {
		if holds {
			met |= bit
		} else {
			notMet |= bit
		}
	}
	if c["platforms"] != nil {
		note(4, within("platforms", "Platforms", func(name string) bool {
			return name == "all" || strings.HasPrefix(strings.ToLower(in.System), strings.ToLower(name))
		}))
	}
	if c["locations"] != nil {
		note(8, within("locations", "Locations", in.isAt))
	}
	if types := words(c["clientAppTypes"]); types != nil && !slices.Contains(types, "all") {
		note(16, slices.Contains(types, clientTypes[in.ClientApp]))
	}
	for bit, name := range map[int]string{32: "signInRiskLevels", 64: "userRiskLevels"} {
		if levels := words(c[name]); levels != nil {
			note(bit, slices.Contains(levels, "none"))
		}
	}
	if rule, ok := at(c, "devices.deviceFilter.rule").(string); ok {
		note(256, s.matches(rule, in.Device) == (at(c, "devices.deviceFilter.mode") == "include"))
	}
	return met, notMet
}

var clientTypes = map[string]string{"Browser": "browser", "Mobile Apps and Desktop clients": "mobileAppsAndDesktopClients", "IMAP4": "other"}

func (in SignIn) reaches(application string) bool {
	return application == "All" || application == in.Resource || application == "Office365" && (in.Resource == Exchange || in.Resource == SharePoint)
}

func (in SignIn) isAt(location string) bool {
	inOffice := netip.MustParsePrefix(officeRange).Contains(netip.MustParseAddr(in.Address))
	return location == "All" || (location == "AllTrusted" || location == OfficeLocation) && inOffice || location == HomeCountry && in.Country == homeCountry
}

// names reports whether one side of the users condition has the user.
func (s *Server) names(conditions Object, side string, u User) bool {
	some := func(list string, holds func(string) bool) bool {
		return slices.ContainsFunc(words(at(conditions, "users."+side+list)), holds)
	}
	isOrHas := func(id string) bool { return id == u.ID || s.directory.contains(id, u.ID) }
	return some("Users", func(id string) bool { return id == "All" || id == u.ID || id == "GuestsOrExternalUsers" && u.IsGuest }) ||
		some("Groups", isOrHas) ||
		some("Roles", func(id string) bool { return slices.ContainsFunc(s.directory.Roles[id], isOrHas) }) ||
		some("GuestsOrExternalUsers.guestOrExternalUserTypes", func(kind string) bool { return u.IsGuest && kind == "b2bCollaborationGuest" })
}

func demand(p Object, in SignIn) Outcome {
	controls := words(at(p, "grantControls.builtInControls"))
	if at(p, "grantControls.authenticationStrength") != nil {
		controls = append(controls, "mfa")
	}
	var each []Outcome
	for _, control := range controls {
		d := cmp.Or(in.Device, &Device{})
		switch {
		case control == "block" || in.ClientApp == "IMAP4":
			return Blocks
		case control == "compliantDevice" && d.isCompliant(), control == "domainJoinedDevice" && d.Trust == "ServerAd":
			each = append(each, Grants)
		case control == "compliantDevice", control == "domainJoinedDevice":
			each = append(each, Blocks)
		default:
			each = append(each, Prompts)
		}
	}
	switch {
	case each == nil:
		return Grants
	case at(p, "grantControls.operator") == "AND":
		return slices.Max(each)
	}
	return slices.Min(each)
}

func (d *Device) isCompliant() bool { return d.Compliant != nil && *d.Compliant }

var (
	// resultWords are by state and outcome. Users answer every prompt.
	resultWords = map[string][4]string{
		"enabled":                           {"notApplied", "success", "success", "failure"},
		"enabledForReportingButNotEnforced": {"reportOnlyNotApplied", "reportOnlySuccess", "reportOnlyInterrupted", "reportOnlyFailure"},
		"disabled":                          {"notEnabled", "notEnabled", "notEnabled", "notEnabled"},
	}
	controlWords = map[string]string{"block": "Block", "mfa": "Mfa", "compliantDevice": "RequireCompliantDevice", "domainJoinedDevice": "RequireDomainJoinedDevice"}
)

// verdicts judges by the policies as they were at the time.
func (s *Server) verdicts(in SignIn, withConditions bool) (verdicts []Verdict, errorCode int) {
	verdicts = []Verdict{}
	if in.WrongPassword {
		return verdicts, 50126
	}
	for _, stored := range s.policies {
		p := stored.history.asOf(in.At)
		if p == nil {
			continue
		}
		met, notMet := s.conditions(p, in)
		outcome := DoesNotApply
		if notMet == 0 {
			outcome = demand(p, in)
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
		if v.Result == "failure" && slices.Contains(v.Grant, "RequireCompliantDevice") {
			errorCode = max(errorCode, 53000)
		} else if v.Result == "failure" {
			errorCode = 53003
		}
		verdicts = append(verdicts, v)
	}
	return verdicts, errorCode
}
