package access

import (
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/policy"
)

// widePolicy draws on every condition and control that the simulator's evaluator knows.
func widePolicy(t *testing.T, r *rand.Rand) *policy.Policy {
	sometimes := func(conditions ...string) string {
		if r.IntN(4) > 0 {
			return ""
		}
		return pick(r, conditions...)
	}
	conditions := slices.DeleteFunc([]string{
		sometimes(`"users":{"includeGroups":["SALES"],"excludeRoles":["ROLE"]}`, `"users":{"includeUsers":["All"],"excludeUsers":["ANA","GuestsOrExternalUsers"]}`,
			`"users":{"includeGuestsOrExternalUsers":{"guestOrExternalUserTypes":"serviceProvider","externalTenants":{"membershipKind":"enumerated","members":["PARTNER"]}}}`),
		pick(r, ``, ``, ``, targeting("Office365"), targeting(ExchangeOnline), targeting(AzureManagement), targeting("MicrosoftAdminPortals"),
			targeting("All -Office365"), targeting("All -"+deviceRegistration), `"applications":{"includeUserActions":["`+pick(r, UserActions...)+`"]}`,
			`"applications":{"includeAuthenticationContextClassReferences":["c1"]}`),
		sometimes(`"platforms":{"includePlatforms":["all"],"excludePlatforms":["windows","iOS"]}`, `"platforms":{"includePlatforms":["windows","linux"]}`),
		sometimes(`"locations":{"includeLocations":["All"],"excludeLocations":["AllTrusted"]}`, `"locations":{"includeLocations":["HOME"]}`),
		sometimes(`"userRiskLevels":["high"]`, `"signInRiskLevels":["medium","high"]`, `"insiderRiskLevels":"elevated"`, `"clientAppTypes":["browser","other"]`),
		sometimes(byDeviceCode, `"authenticationFlows":{"transferMethods":"authenticationTransfer,deviceCodeFlow"}`),
		sometimes(filter("exclude", `device.trustType -eq 'ServerAD'`), filter("include", `device.isCompliant -ne True`)),
	}, func(c string) bool { return c == "" })
	return decode(t, "enabled", strings.Join(conditions, ","), pick(r,
		grant("OR", "block"), grant("OR", mfa), grant("OR", compliantDevice, appProtection), grant("AND", mfa, domainJoinedDevice), grant("OR", approvedApp),
		phishingResistant, passwordless, multifactor, textsOnly, mfaAndTerms, mfaOrTerms))
}

// wideSignIn returns one sign-in in our words and in the simulator's. The second may reach any of its dependencies.
func wideSignIn(r *rand.Rand) (SignIn, graphsim.SignIn) {
	s := SignIn{
		UserID: pick(r, ana, bo), GroupIDs: some(r, sales), RoleIDs: some(r, GlobalAdministrator), GuestType: pick(r, "", "", "serviceProvider", "b2bCollaborationGuest"),
		HomeTenantID: pick(r, partner, home), ClientApp: pick(r, browser, browser, "mobileAppsAndDesktopClients", "mobileAppsAndDesktopClients", "other"),
		Platform: pick(r, Platforms...), LocationIDs: some(r, home), LocationsKnown: true, TrustedLocation: new(r.IntN(2) == 0),
		SignInRisk: pick(r, "", "low", "high"), UserRisk: pick(r, "", "high"), InsiderRisk: pick(r, "", "elevated"),
		AuthenticationFlow: pick(r, "", "deviceCodeFlow", "authenticationTransfer"), Device: pick(r, nil, laptop, desktop),
		Has: some(r, sms, passkey, push, mfa, "termsOfUse:a", appProtection, approvedApp), HasKnown: r.IntN(3) > 0,
	}
	switch r.IntN(6) {
	case 0:
		s.UserAction = pick(r, UserActions...)
	case 1:
		s.AuthenticationContext = pick(r, "c1", "c2")
	default:
		s.ApplicationID = pick(r, payroll, ExchangeOnline, teamsServices, AzurePortal, AzureManagement, logAnalytics, deviceRegistration, IntuneEnrollment)
	}

	in := graphsim.SignIn{
		User:     graphsim.User{ID: s.UserID, Groups: s.GroupIDs, Roles: s.RoleIDs, IsGuest: s.GuestType != "", GuestType: s.GuestType, HomeTenant: s.HomeTenantID},
		Resource: s.ApplicationID, UserAction: s.UserAction, AuthenticationContext: s.AuthenticationContext, Locations: slices.Clone(s.LocationIDs),
		ClientApp:  map[string]string{browser: "Browser", "mobileAppsAndDesktopClients": "Mobile Apps and Desktop clients", "other": "IMAP4"}[s.ClientApp],
		System:     map[string]string{"windows": "Windows10", "macOS": "MacOs", "iOS": "Ios", "android": "Android", "linux": "Linux", "windowsPhone": "Windows Phone"}[s.Platform],
		SignInRisk: s.SignInRisk, UserRisk: s.UserRisk, InsiderRisk: s.InsiderRisk, Flow: s.AuthenticationFlow,
	}
	if s.ApplicationID == teamsServices || s.ApplicationID == AzurePortal {
		in.AlsoReaches = some(r, graphsim.Exchange, graphsim.SharePoint)
	}
	if *s.TrustedLocation {
		in.Locations = append(in.Locations, "AllTrusted")
	}
	if s.Device != nil {
		in.Device = &graphsim.Device{Compliant: new(s.Device == laptop), Trust: strings.Replace(s.Device.Get(devicefilter.TrustType), "AD", "Ad", 1)}
	}
	if s.HasKnown {
		in.Has = append([]string{}, s.Has...)
	}
	return s, in
}

// The simulator's evaluator shares no code with this one, and knows what Microsoft leaves open.
func TestTheSimulatorsOutcomeLiesWithinTheVerdict(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	sim := graphsim.New(graphsim.Config{})
	sim.SetDirectory(graphsim.Directory{Strengths: map[string][]string{"texts": {"sms,password"}}})
	asObject := map[*policy.Policy]graphsim.Object{}
	var pool []*policy.Policy
	for range 300 {
		p, object := widePolicy(t, r), graphsim.Object{}
		if err := json.Unmarshal(p.JSON(), &object); err != nil {
			t.Fatal(err)
		}
		pool, asObject[p] = append(pool, p), object
	}

	const cases = 30_000
	outcomes := map[Outcome]int{}
	for range cases {
		var policies []*policy.Policy
		var objects []graphsim.Object
		for range 1 + r.IntN(5) {
			p := pick(r, pool...)
			policies, objects = append(policies, p), append(objects, asObject[p])
		}
		s, in := wideSignIn(r)
		theirs := map[graphsim.Outcome]Outcome{graphsim.Prompts: Challenged, graphsim.Blocks: Blocked}[sim.Judge(in, objects...)]
		ours := Compile(policies).Evaluate(s)
		if theirs < ours.Best || theirs > ours.Worst {
			t.Fatalf("the simulator says %s, and we %v of %+v under %v", theirs, ours, s, objects)
		}
		outcomes[ours.Outcome()]++
	}
	if outcomes[Undecided] > cases/10 || min(outcomes[Granted], outcomes[Challenged], outcomes[Blocked]) < cases/10 {
		t.Errorf("the outcomes are lopsided: %v", outcomes)
	}
}
