// Package fake is a small tenant in memory, and a short way to write its policies, for table tests.
package fake

import (
	"slices"
	"strings"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// The ids of the directory. A policy's text has each by its name in lower case.
const (
	Ana      = "00000000-0000-4000-8000-0000000000b1" // an administrator, in Admins
	Glass    = "00000000-0000-4000-8000-0000000000b2" // an administrator, in no group
	Bob      = "00000000-0000-4000-8000-0000000000b3" // in Sales
	Retired  = "00000000-0000-4000-8000-0000000000b4" // an administrator whose account is disabled
	Nobody   = "00000000-0000-4000-8000-0000000000b5" // no account has this id
	Admins   = "00000000-0000-4000-8000-0000000000a1"
	Sales    = "00000000-0000-4000-8000-0000000000a2"
	NoGroup  = "00000000-0000-4000-8000-0000000000a3"
	Office   = "00000000-0000-4000-8000-0000000000c1" // trusted
	Branch   = "00000000-0000-4000-8000-0000000000c2"
	NoPlace  = "00000000-0000-4000-8000-0000000000c3"
	Payroll  = "00000000-0000-4000-8000-00000000a001" // an application
	Helpdesk = "729827e3-9c14-49f7-bb1b-9608f156bbb8" // a role that nobody has
)

var ids = map[string]string{
	"ana": Ana, "glass": Glass, "bob": Bob, "retired": Retired, "nobody": Nobody, "admins": Admins, "sales": Sales, "nogroup": NoGroup,
	"office": Office, "branch": Branch, "noplace": NoPlace, "payroll": Payroll, "helpdesk": Helpdesk, "admin": access.GlobalAdministrator,
	"exchange": access.ExchangeOnline, "sharepoint": "00000003-0000-0ff1-ce00-000000000000",
	"azure": access.AzureManagement, "govazure": access.USGovernmentCloud.Management,
	"phishing": policy.PhishingResistantStrength, "passwordless": policy.PasswordlessStrength, "multifactor": policy.MultifactorStrength,
}

// Policy reads a name, the grant controls, and any conditions. A minus excludes:
//
//	Staff: mfa compliantDevice; users All -glass; groups -sales; exclude device.model -eq "x"
//
// Unless the text says otherwise, the policy is enabled, for all users and applications, and any one control will do.
// Its id is its name in lower case. Policy panics on a word that it does not know.
func Policy(text string) *policy.Policy {
	name, rest, _ := strings.Cut(text, ": ")
	controls, conditions, _ := strings.Cut(rest, "; ")

	p := &policy.Policy{DisplayName: name, State: policy.StateEnabled, GrantControls: grantOf(controls)}
	p.Conditions.ClientAppTypes = []string{"all"}
	p.Conditions.Applications.Include = []string{"All"}
	var unmodelled []string
	for clause := range strings.SplitSeq(conditions, "; ") {
		keyword, words, _ := strings.Cut(clause, " ")
		if keyword == "unmodelled" {
			unmodelled = append(unmodelled, words)
		} else if keyword != "" {
			set(p, keyword, words)
		}
	}
	if p.Conditions.IncludesNobody() {
		p.Conditions.Users.IncludeUsers = []string{"All"}
	}

	p.Normalize()
	p.ID = strings.ToLower(name)
	p.Unmodelled = unmodelled
	return p
}

// Policies reads each text with Policy.
func Policies(texts ...string) []*policy.Policy {
	var policies []*policy.Policy
	for _, text := range texts {
		policies = append(policies, Policy(text))
	}
	return policies
}

func grantOf(controls string) *policy.GrantControls {
	if controls == "none" {
		return nil
	}
	g := &policy.GrantControls{Operator: "OR"}
	for word := range strings.FieldsSeq(controls) {
		switch {
		case word == "AND":
			g.Operator = word
		case ids[word] != "":
			g.AuthenticationStrength = &policy.Reference{ID: ids[word]}
		default:
			g.BuiltIn = append(g.BuiltIn, word)
		}
	}
	return g
}

func set(p *policy.Policy, keyword, words string) {
	c := &p.Conditions
	included, excluded := lists(words)
	switch keyword {
	case "name":
		p.DisplayName = words
	case "state":
		p.State = strings.Replace(words, "reporting", policy.StateReportOnly, 1)
	case "users":
		c.Users.IncludeUsers = included
		c.Users.ExcludeUsers = excluded
	case "groups":
		c.Users.IncludeGroups = included
		c.Users.ExcludeGroups = excluded
	case "roles":
		c.Users.IncludeRoles = included
		c.Users.ExcludeRoles = excluded
	case "apps":
		c.Applications.Include = included
		c.Applications.Exclude = excluded
	case "clients":
		c.ClientAppTypes = included
	case "platforms":
		c.Platforms = &policy.Platforms{Include: included, Exclude: excluded}
	case "locations":
		c.Locations = &policy.Locations{Include: included, Exclude: excluded}
	case "risks":
		c.SignInRiskLevels = included
	case "flows":
		c.AuthenticationFlows = &policy.AuthenticationFlows{TransferMethods: included}
	case "include", "exclude":
		c.Devices = &policy.Devices{Filter: &devicefilter.Filter{Mode: devicefilter.Mode(keyword), Rule: words}}
	default:
		panic("a policy has no clause " + keyword)
	}
}

func lists(words string) (included, excluded []string) {
	for word := range strings.FieldsSeq(words) {
		entry, isExcluded := strings.CutPrefix(word, "-")
		if id, ok := ids[entry]; ok {
			entry = id
		}
		if isExcluded {
			excluded = append(excluded, entry)
		} else {
			included = append(included, entry)
		}
	}
	return slices.Clip(included), slices.Clip(excluded)
}

func must(err error) {
	if err != nil {
		panic(err)
	}
}
