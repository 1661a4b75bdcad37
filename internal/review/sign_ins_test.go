package review

import (
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/fake"
	"terraform-provider-entra/internal/guard"
)

const signInStopped = "error protected-sign-ins"

func TestProtectedSignIns(t *testing.T) {
	ana := func(edit func(*guard.ProtectedSignIn)) *guard.ProtectedSignIn {
		s := protecting(fake.Ana)
		edit(s)
		return s
	}
	onSAW := ana(func(s *guard.ProtectedSignIn) { s.DeviceID = fake.SAW })
	toPortal := ana(func(s *guard.ProtectedSignIn) { s.ApplicationID = access.AzurePortal })
	toGraph := ana(func(s *guard.ProtectedSignIn) {
		s.ApplicationID = "00000003-0000-0000-c000-000000000000"
		s.Platform = "linux"
	})
	try := func(s *guard.ProtectedSignIn, text, want string, live ...string) scenario {
		return scenario{live: live, changes: guarded(text, Guards{AllowLockout: true}), protected: s, want: want}
	}
	without := func(part fake.Part, s scenario) scenario {
		s.setups = []setup{failing(403, part)}
		return s
	}
	unread := func(s scenario) scenario {
		s.plan, s.write = unchecked, cannotCheck
		return s
	}
	const outside = "locations All -AllTrusted"
	plain := protecting(fake.Ana)

	check(t, map[string]scenario{
		"her group":                   try(plain, "A: block; groups admins", signInStopped),
		"her role":                    try(plain, "A: block; roles admin", signInStopped),
		"a platform she may use":      try(plain, "A: block; platforms iOS", signInStopped),
		"a service of the portals":    try(plain, "A: block; apps sharepoint", signInStopped),
		"app protection":              try(plain, "A: compliantApplication", signInStopped),
		"a legacy client and MFA":     try(ana(func(s *guard.ProtectedSignIn) { s.ClientApp = "other" }), "A: mfa", signInStopped),
		"a disabled device":           try(ana(func(s *guard.ProtectedSignIn) { s.DeviceID = fake.Stolen }), `A: block; exclude device.extensionAttribute2 -eq "OLD"`, signInStopped),
		"more of a block that stands": try(plain, "A: block; platforms all -iOS", "", "A: block; platforms all"),
		"a place, beside a service":   try(toPortal, "A: block; "+outside, signInStopped, "B: block; apps exchange"),
		"a service, beside another":   try(toPortal, "A: block; apps sharepoint", signInStopped, "B: block; apps exchange"),
		"a service, beside a place":   try(toPortal, "A: block; apps exchange", signInStopped, "B: block; "+outside),
		"behind Graph, on Linux":      try(toGraph, "A: compliantApplication; apps sharepoint", signInStopped, "B: block; apps exchange"),
		"a platform, beside apps":     try(plain, "A: block; platforms windows", signInStopped, "B: compliantApplication; platforms iOS macOS"),
		"the last platform":           try(plain, "A: block; platforms all -iOS", signInStopped, "B: block; platforms iOS"),
		"a further platform":          try(plain, "A: block; platforms android", unchecked, "B: block; platforms iOS"),
		"where it is blocked anyway":  try(toPortal, "A: block; apps exchange; "+outside, "", "B: block; "+outside),

		"another group":              try(plain, "A: block; groups sales", ""),
		"another role":               try(plain, "A: block; roles helpdesk", ""),
		"MFA":                        try(plain, "A: multifactor", ""),
		"it was blocked already":     try(plain, "A: block; groups admins", "", "B: block"),
		"her device is spared":       try(onSAW, "A: block; "+exceptSAW, ""),
		"she is excluded, no groups": without(fake.Groups, try(plain, "A: block; groups sales; users -ana", "")),
		"she is excluded, no device": without(fake.Devices, try(onSAW, "A: block; users All -ana; "+exceptSAW, "")),
		"she is excluded, no list":   without(fake.PolicyList, try(plain, "A: block; users All -ana", "")),
		"a wider exclusion":          without(fake.Devices, try(onSAW, "A: block; "+exceptSAW+` -or device.model -eq "L1"`, "", "A: block; "+exceptSAW)),

		"her groups cannot be read": unread(without(fake.Groups, try(plain, "A: block; groups sales", ""))),
		"her device cannot be read": unread(without(fake.Devices, try(onSAW, "A: block; "+exceptSAW, ""))),
		"her device is gone":        unread(try(ana(func(s *guard.ProtectedSignIn) { s.DeviceID = fake.NoDevice }), "A: block; "+exceptSAW, "")),
		"the account is gone":       unread(try(protecting(fake.Nobody), "A: block; groups sales", "")),

		"groups are given, and a role would matter": try(ana(func(s *guard.ProtectedSignIn) {
			s.MembershipsUnknown = false
			s.OmitsRoles = true
			s.GroupIDs = []string{fake.Admins}
		}), "A: block; roles admin", unchecked),

		"her tag": {live: []string{"A: block; users All -glass; " + exceptSAW}, changes: []resource{{device: fake.SAW, tag: "x"}}, protected: onSAW, want: signInStopped},
		"her tag is destroyed unread, and each guard says so": {
			live: []string{"A: block; roles admin; " + exceptSAW}, changes: []resource{{device: fake.SAW, destroys: true}}, protected: onSAW,
			setups: []setup{failing(403, fake.Devices)}, plan: mightLockOut + ", " + unchecked, write: cannotCheck + ", " + mightLockOut,
		},
		"another device's tag": {
			live: []string{"A: block; users All -glass; " + exceptSAW}, changes: []resource{{device: fake.Laptop, tag: "x"}}, protected: onSAW,
		},
		"an unknown exclusion": {
			changes: []resource{{policy: "A: block", unknown: []string{"conditions.users.excludeUsers"}, guards: Guards{AllowLockout: true}}}, protected: plain, want: unchecked,
		},
	})
}

func TestAnAuditWarnsOfWhatIsBrokenAlready(t *testing.T) {
	for name, s := range map[string]scenario{
		"nothing":                       {live: []string{"A: block; users All -glass"}, protected: protecting(fake.Glass)},
		"a lock-out":                    {live: []string{"A: block"}, want: mightLockOut},
		"the one spared account is out": {live: []string{"A: block; users All -retired"}, want: mightLockOut},
		"a blocked sign-in":             {live: []string{"A: block; groups admins"}, protected: protecting(fake.Ana), want: "warning protected-sign-ins"},
		"an undecided one":              {live: []string{"A: block; platforms iOS"}, protected: protecting(fake.Ana), want: "warning protected-sign-ins"},
		"its account is gone":           {protected: protecting(fake.Nobody), want: "warning protected-sign-ins"},
		"its account is disabled":       {protected: protecting(fake.Retired), want: "warning protected-sign-ins"},
		"its groups cannot be read":     {live: []string{"A: block; groups sales"}, protected: protecting(fake.Ana), setups: []setup{failing(403, fake.Groups)}, want: unchecked},
		"accounts fail":                 {protected: protecting(fake.Glass), setups: []setup{failing(500, fake.Accounts)}, want: unchecked},
		"a spared account fails":        {live: []string{"A: block; users All -glass"}, setups: []setup{failing(429, fake.Accounts)}, want: unchecked},
		"the spared devices fail":       {live: []string{"A: block; " + exceptSAW}, setups: []setup{failing(429, fake.Devices)}, want: unchecked},
		"they may not be read":          {live: []string{"A: block; " + exceptSAW}, setups: []setup{noDevices}},
		"no permission that is optional": {
			live: []string{"A: block; users All -glass"}, protected: protecting(fake.Glass), setups: []setup{failing(403, fake.Accounts, fake.Roles, fake.Devices)},
		},
	} {
		r := s.start(t)
		r.note(r.gate.Audit(t.Context(), false))
		if got := r.said(); got != s.want {
			t.Errorf("%s: got %q, want %q", name, got, s.want)
		}
	}
}

func TestDoubtsAboutAProtectedSignIn(t *testing.T) {
	try := func(text, want string, live ...string) scenario {
		return scenario{live: live, changes: guarded(text, Guards{AllowLockout: true}), protected: protecting(fake.Ana), want: want}
	}
	withoutGroups := try("A: phishing; groups sales", unchecked)
	withoutGroups.setups = []setup{failing(403, fake.Groups)}

	check(t, map[string]scenario{
		"she newly needs a passkey":        try("A: phishing; groups admins", unchecked),
		"others newly need one":            try("A: phishing; groups sales", ""),
		"she needed one already":           try("A: phishing; groups admins", "", "B: phishing"),
		"she needs another such method":    try("A: phishing", unchecked, "A: passwordless"),
		"she may use further methods":      try("A: passwordless", "", "A: phishing"),
		"her groups cannot be read":        withoutGroups,
		"only an unknown platform is left": try("A: block; platforms windows macOS android linux windowsPhone", signInStopped, "B: block; platforms iOS"),
		"only a missing location is left":  try("A: block; locations All -noplace", signInStopped, "B: block; locations branch"),
	})
}

func TestAProtectedSignInIsHeldAgainstTheDirectory(t *testing.T) {
	const warns = "warning protected-sign-ins"
	for name, c := range map[string]struct {
		live   string
		stated access.SignIn
		want   string
	}{
		"a group left out":    {"A: block; groups admins", access.SignIn{}, warns},
		"a role left out":     {"A: block; roles admin", access.SignIn{}, warns},
		"another's role":      {"A: block; roles -helpdesk", access.SignIn{RoleIDs: []string{fake.Helpdesk}}, warns},
		"one that is no bar":  {"A: mfa; groups admins", access.SignIn{}, ""},
		"her group":           {"A: block; groups -admins", access.SignIn{GroupIDs: []string{fake.Admins}}, ""},
		"another's group":     {"A: block; groups -sales", access.SignIn{GroupIDs: []string{fake.Sales}}, warns},
		"a location":          {"A: block; locations All -branch", access.SignIn{LocationIDs: []string{fake.Branch}, LocationsKnown: true}, ""},
		"a missing location":  {"A: block; locations All -noplace", access.SignIn{LocationIDs: []string{fake.NoPlace}, LocationsKnown: true}, warns},
		"no trusted location": {"A: block; locations All -AllTrusted", access.SignIn{TrustedLocation: new(true)}, warns},
	} {
		c.stated.UserID = fake.Ana
		r := scenario{live: []string{c.live}, protected: &guard.ProtectedSignIn{Name: "it", SignIn: c.stated}}.start(t)
		r.tenant.Places = r.tenant.Places[1:]
		r.note(r.gate.Audit(t.Context(), true))
		if got := r.said(); got != c.want {
			t.Errorf("%s: got %q", name, got)
		}

		r.tenant.Live = nil
		if got := r.plan(guarded(c.live, Guards{AllowLockout: true})...); got != c.want {
			t.Errorf("%s, in the plan that creates the policy: got %q", name, got)
		}
	}
}

func TestAStatementThatCannotBeHeldAgainstTheDirectory(t *testing.T) {
	stating := func(userID string, want string, setups ...setup) scenario {
		stated := &guard.ProtectedSignIn{Name: "it", SignIn: access.SignIn{UserID: userID, GroupIDs: []string{fake.Admins}}}
		return scenario{changes: guarded("A: block; groups -admins", Guards{AllowLockout: true}), protected: stated, setups: setups, plan: want}
	}
	check(t, map[string]scenario{
		"without the permission": stating(fake.Ana, silent, failing(403, fake.Groups)),
		"in an outage":           stating(fake.Ana, unchecked, failing(429, fake.Groups)),
		"its account is gone":    stating(fake.Nobody, "warning protected-sign-ins"),
	})
}
