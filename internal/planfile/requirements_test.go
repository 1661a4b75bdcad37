package planfile

import (
	"bytes"
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/clock"
	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/provider"
	"terraform-provider-entra/internal/requirementfile"
	"terraform-provider-entra/internal/review"
)

var namedIDs = strings.NewReplacer("SALES", sales, "SUPPORT", support, "ANA", ana, "OFFICE", office, "ADMIN", graphsim.AdminRole)

var forSupport = settings{"conditions.users.included_users": nil, "conditions.users.included_groups": list(support)}

func required(t *testing.T, text string) requirementfile.File {
	t.Helper()
	f, err := requirementfile.Parse(t.Context(), strings.NewReader(namedIDs.Replace(text)))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func planFrom(t *testing.T, changes ...object) *Plan {
	t.Helper()
	plan, err := Read(t.Context(), bytes.NewReader(planOf(t, changes...)))
	if err != nil {
		t.Fatal(err)
	}
	return plan
}

// reviewRequiring leaves out the findings that the review has without the file too.
func reviewRequiring(t *testing.T, text string, changes ...object) (codes string, r result) {
	t.Helper()
	doc, err := planFrom(t, changes...).Review(t.Context(), withoutCredentials(), clock.System{}, required(t, text))
	if err != nil {
		t.Fatal(err)
	}

	r = resultOf(t, doc)
	own := r
	own.Changes, own.Findings = nil, nil
	anyway := map[coded]int{}
	for _, f := range reviewAlone(t, changes...).Findings {
		anyway[f]++
	}
	for _, f := range r.Findings {
		if anyway[f]--; anyway[f] < 0 {
			own.Findings = append(own.Findings, f)
		}
	}
	return own.codes(), r
}

func resultsIn(t *testing.T, text string) string {
	t.Helper()
	var doc struct{ Requirements []struct{ Result string } }
	if err := json.Unmarshal([]byte(text), &doc); err != nil {
		t.Fatal(err)
	}
	var results []string
	for _, r := range doc.Requirements {
		results = append(results, r.Result)
	}
	return strings.Join(results, " ")
}

func TestARequirementFailsAReviewOnlyForANewGap(t *testing.T) {
	const (
		mfa          = "{needs: [mfa]}"
		butSales     = "{needs: [mfa], except: {group_ids: [SALES]}}"
		butTrusted   = "{needs: [mfa], except: {trusted_location: true}}"
		admins       = "{needs: [phishing_resistant_mfa], when: {role_ids: [ADMIN]}}"
		mfaForAdmins = "{needs: [mfa], when: {role_ids: [ADMIN]}}"
		newGap       = "error requirement"
	)
	sparesSales := settings{excluded: list(sales)}
	sparesKiosks := settings{"conditions.devices.filter.mode": "exclude", "conditions.devices.filter.rule": `device.model -eq "Kiosk"`}
	onApplications := func(included ...string) settings {
		return settings{"conditions.applications.included_applications": included}
	}
	trustedOffice := network(office, true, officeRange)
	isDisabled := changeOf("azuread_user", "u", object{"object_id": ana, "account_enabled": true}, object{"object_id": ana, "account_enabled": false})
	someoneGetsTheRole := marked(changeOf(assignmentType, "a", nil, assignment("", "/")), "after_unknown", "principal_object_id")

	for name, c := range map[string]struct {
		requirement   string
		changes       []object
		codes, result string
	}{
		"no change":                                     {mfa, []object{standing(1, settings{})}, "", "holds"},
		"an old gap and no change":                      {mfa, []object{standing(1, sparesSales)}, "", "exempted"},
		"a new exemption":                               {mfa, []object{edit(1, settings{}, sparesSales)}, newGap, "exempted"},
		"an excepted one":                               {butSales, []object{edit(1, settings{}, sparesSales)}, "", "holds"},
		"a new gap beside an old one":                   {mfa, []object{edit(1, sparesSales, settings{excluded: list(sales, support)})}, newGap, "exempted"},
		"an old gap narrows":                            {mfa, []object{edit(1, settings{excluded: list(sales, support)}, sparesSales)}, "", "exempted"},
		"a deletion":                                    {mfa, []object{edit(1, settings{}, nil)}, newGap, "fails"},
		"another policy takes over":                     {mfa, []object{edit(1, settings{}, nil), edit(2, nil, settings{})}, "", "holds"},
		"a first policy":                                {mfa, []object{edit(1, nil, forAdmins)}, "", "fails"},
		"a weakening that still meets":                  {mfa, []object{edit(1, blocking(settings{}), settings{})}, "", "holds"},
		"an unknown exclusion":                          {mfa, []object{marked(edit(1, settings{}, settings{}), "after_unknown", excluded)}, newGap, "undecided"},
		"a doubt of Microsoft's":                        {"{needs: [mfa], when: {application_ids: [ANA]}}", []object{edit(1, settings{}, onApplications("Office365"))}, "requirement", "undecided"},
		"joining an excluded group":                     {mfa, []object{standing(1, sparesSales), joinsGroup(sales, ana)}, newGap, "exempted"},
		"joining an excepted one":                       {butSales, []object{standing(1, sparesSales), joinsGroup(sales, ana)}, "", "holds"},
		"leaving an excepted one":                       {butSales, []object{standing(1, sparesSales), leavesGroup(sales, ana)}, "", "holds"},
		"a new admin is newly covered":                  {admins, []object{standing(1, settings{}), changeOf(assignmentType, "a", nil, assignment(ana, "/"))}, newGap, "fails"},
		"a new admin beside an old exemption":           {mfaForAdmins, []object{standing(1, plus(forAdmins, excluded, list(sales))), changeOf(assignmentType, "a", nil, assignment(ana, "/"))}, "", "exempted"},
		"a new admin who has that exemption":            {mfaForAdmins, []object{standing(1, plus(forAdmins, excluded, list(sales))), stays(groupType, group(sales, ana)), changeOf(assignmentType, "a", nil, assignment(ana, "/"))}, newGap, "exempted"},
		"the same beside another nesting":               {mfaForAdmins, []object{standing(1, plus(forAdmins, excluded, list(sales))), stays(groupType, group(sales, ana)), joinsGroup(support, sales), changeOf(assignmentType, "a", nil, assignment(ana, "/"))}, newGap, "exempted"},
		"the role comes to their group":                 {mfaForAdmins, []object{standing(1, plus(forAdmins, excluded, list(sales))), stays(groupType, group(sales, ana)), stays(groupType, group(support, ana, bob)), changeOf(assignmentType, "a", nil, assignment(support, "/"))}, newGap, "exempted"},
		"it comes to a group of others":                 {mfaForAdmins, []object{standing(1, plus(forAdmins, excluded, list(sales))), stays(groupType, group(sales, ana)), stays(groupType, group(support, bob)), changeOf(assignmentType, "a", nil, assignment(support, "/"))}, "", "exempted"},
		"it comes to the group of an excluded user":     {mfaForAdmins, []object{standing(1, plus(forAdmins, "conditions.users.excluded_users", list(ana))), stays(groupType, group(support, ana)), changeOf(assignmentType, "a", nil, assignment(support, "/"))}, newGap, "exempted"},
		"it comes to a group that holds the exempt one": {mfaForAdmins, []object{standing(1, plus(forAdmins, excluded, list(sales))), stays(groupType, group(sales)), stays(groupType, group(support, sales)), changeOf(assignmentType, "a", nil, assignment(support, "/"))}, newGap, "exempted"},
		"its exempt member was an admin already":        {mfaForAdmins, []object{standing(1, plus(forAdmins, excluded, list(sales))), stays(groupType, group(sales, ana)), stays(groupType, group(support, ana)), stays(assignmentType, assignment(ana, "/")), changeOf(assignmentType, "a", nil, assignment(support, "/"))}, "", "exempted"},
		"an admin who is not known, beside it":          {mfaForAdmins, []object{standing(1, plus(forAdmins, excluded, list(sales))), someoneGetsTheRole}, newGap, "exempted"},
		"the same if it is excepted":                    {"{needs: [mfa], when: {role_ids: [ADMIN]}, except: {group_ids: [SALES]}}", []object{standing(1, plus(forAdmins, excluded, list(sales))), someoneGetsTheRole}, "", "holds"},
		"a disabled user leaves":                        {mfa, []object{standing(1, forSupport), leavesGroup(support, ana), isDisabled}, "", "fails"},
		"a deleted user is no longer included":          {mfa, []object{edit(1, settings{"conditions.users.included_users": list(ana, bob)}, settings{"conditions.users.included_users": list(bob)}), changeOf("azuread_user", "u", object{"object_id": ana}, nil)}, "", "fails"},
		"a disabled user joins":                         {mfa, []object{standing(1, sparesSales), joinsGroup(sales, ana), isDisabled}, newGap, "exempted"},
		"a mistyped device id":                          {`{needs: [mfa], when: {device: 'device.deviceId -eq "797F4846-BA00-4FD7-BA43-DAC1F8F63014"'}}`, []object{standing(1, settings{}), standing(2, plus(sparesKiosks, "conditions.devices.filter.rule", `device.deviceId -eq "797f4846-ba00-4fd7-ba43-dac1f8f63013"`))}, "unchecked", "holds"},
		"a mistyped exception":                          {`{needs: [mfa], except: {device: 'device.model -ne "Kisok"'}}`, []object{standing(1, settings{}), standing(2, sparesKiosks)}, "unchecked", "holds"},
		"an admin loses the role and MFA":               {mfaForAdmins, []object{standing(1, forSupport), leavesGroup(support, ana), changeOf(assignmentType, "a", assignment(ana, "/"), nil)}, "", "fails"},
		"an admin loses only MFA":                       {mfaForAdmins, []object{standing(1, forSupport), leavesGroup(support, ana), stays(assignmentType, assignment(ana, "/"))}, newGap, "fails"},
		"a mistyped value":                              {`{needs: [mfa], when: {device: 'device.model -eq "Kisok"'}}`, []object{standing(1, settings{}), standing(2, sparesKiosks)}, "unchecked", "holds"},
		"a like value, on purpose":                      {`{needs: [mfa], when: {device: 'device.model -eq "Kiosks" -and device.model -ne "Kiosk"'}}`, []object{standing(1, settings{}), standing(2, sparesKiosks)}, "", "holds"},
		"the right value":                               {`{needs: [mfa], when: {device: 'device.model -eq "KIOSK"'}}`, []object{standing(1, settings{}), standing(2, sparesKiosks)}, "", "holds"},
		"a group that was exempt through another":       {"{needs: [mfa], when: {group_ids: [SUPPORT]}}", []object{standing(1, sparesSales), stays(groupType, group(sales, support)), joinsGroup(sales, ana)}, "", "exempted"},
		"a mover who is excepted throughout":            {butSales, []object{standing(1, settings{excluded: list(support)}), stays(groupType, group(sales, ana)), joinsGroup(support, ana)}, "", "exempted"},
		"a sensitive strength changes":                  {"{needs: [phishing_resistant_mfa]}", []object{standing(1, needsStrength), marked(changeOf(strengthType, "s", allowing("fido2"), allowing("sms")), "after_sensitive", "allowed_combinations")}, "", "undecided"},
		"a strength is not known yet":                   {"{needs: [phishing_resistant_mfa]}", []object{standing(1, needsStrength), marked(changeOf(strengthType, "s", allowing("fido2"), allowing()), "after_unknown", "allowed_combinations")}, newGap, "undecided"},
		"a mistyped user":                               {"{needs: [mfa], when: {user_ids: [1a2b3c4d-0000-4000-8000-000000000002]}}", []object{standing(1, settings{"conditions.users.excluded_users": list("1a2b3c4d-0000-4000-8000-000000000001")})}, "unchecked", "holds"},
		"an excluded location grows":                    {mfa, []object{standing(1, outside(office)), place(trustedOffice, network(office, true, "192.0.0.0/16"))}, newGap, "fails"},
		"an excepted one grows":                         {butTrusted, []object{standing(1, outside(office)), place(trustedOffice, network(office, true, "192.0.0.0/16"))}, "", "holds"},
		"an unread one may be trusted":                  {butTrusted, []object{standing(1, outside(office)), place(trustedOffice, network(office, false, officeRange))}, "requirement", "fails"},
		"a strength takes a weak method":                {"{needs: [phishing_resistant_mfa]}", []object{standing(1, needsStrength), changeOf(strengthType, "s", allowing("fido2"), allowing("fido2", "password,sms"))}, newGap, "fails"},
		"a filter on an unread policy":                  {mfa, []object{changeOf(provider.FilterType, "f", nil, object{"policy_id": someID, "mode": "exclude", "rule": `device.isCompliant -eq True`})}, "unchecked", "fails"},
		"its location is deleted":                       {"{needs: [mfa], when: {location_ids: [OFFICE]}}", []object{standing(1, settings{}), place(trustedOffice, nil)}, newGap, "undecided"},
	} {
		t.Run(name, func(t *testing.T) {
			codes, r := reviewRequiring(t, "requirements: {r: "+c.requirement+"}", c.changes...)
			if codes != c.codes || resultsIn(t, r.json) != c.result {
				t.Errorf("%q, and it %s:\n%s", codes, resultsIn(t, r.json), r.markdown)
			}
			if isOld := codes == ""; isOld && !strings.Contains(strings.Join(r.Notes, " "), `"r"`) {
				t.Errorf("no note names the requirement: %q", r.Notes)
			}
		})
	}
}

func TestAReviewProtectsSignIns(t *testing.T) {
	const (
		inSales         = "{user_id: ANA, group_ids: [SALES], role_ids: []}"
		atTheDesk       = "{user_id: ANA, group_ids: [], role_ids: [], location_ids: [OFFICE], trusted_location: true}"
		inNoGroup       = "{user_id: ANA, group_ids: [], role_ids: []}"
		inSupport       = "{user_id: ANA, group_ids: [SUPPORT], role_ids: []}"
		anywhereTrusted = "{user_id: ANA, group_ids: [], role_ids: [], trusted_location: true}"
		worseOff        = "error protected-sign-ins"
	)
	blocksButSales := blocking(settings{excluded: list(sales)})
	blocksSupport := blocking(forSupport)
	trustedOffice := network(office, true, officeRange)
	trustedBranch := network(branch, true, "198.51.100.0/24")
	blocksBranch := blocking(settings{"conditions.locations.included_locations": list(branch)})
	blocksSome := func(holders string) object {
		return marked(edit(1, nil, blocking(settings{"conditions.users.included_users": nil})), "after_unknown", "conditions.users.included_"+holders)
	}
	user := object{"object_id": ana, "user_principal_name": "ana@example.com", "account_enabled": true}

	for name, c := range map[string]struct {
		signIn  string
		changes []object
		codes   string
	}{
		"a block that spares it":                     {inSales, []object{edit(1, nil, blocksButSales)}, ""},
		"a block that does not":                      {inSales, []object{edit(1, blocksButSales, blocking(settings{excluded: list(support)}))}, worseOff},
		"memberships that are unread":                {"{user_id: ANA}", []object{edit(1, nil, blocksButSales)}, "unchecked"},
		"it leaves the group":                        {inSales, []object{standing(1, blocksButSales), leavesGroup(sales, ana)}, worseOff},
		"someone else does":                          {inSales, []object{standing(1, blocksButSales), leavesGroup(sales, bob)}, ""},
		"it moves to a nested group":                 {inSales, []object{standing(1, blocksButSales), leavesGroup(sales, ana), joinsGroup(support, ana), stays(groupType, group(support)), joinsGroup(sales, support)}, ""},
		"it leaves a group that no policy names":     {inSales, []object{standing(1, settings{}), leavesGroup(sales, ana)}, "protected-sign-ins"},
		"a group that it does not state":             {inSales, []object{stays(groupType, group(support, ana)), edit(1, nil, blocksSupport)}, worseOff},
		"an exclusion that is not known":             {inSales, []object{marked(edit(1, nil, blocking(settings{})), "after_unknown", excluded)}, worseOff},
		"a blocked location takes it in":             {atTheDesk, []object{standing(1, blocksBranch), stays(locationType, trustedOffice), place(network(branch, false, "198.51.100.0/24"), network(branch, false, "192.0.0.0/16"))}, worseOff},
		"one that overlaps it is blocked":            {atTheDesk, []object{edit(1, nil, blocksBranch), stays(locationType, trustedOffice), stays(locationType, network(branch, false, "192.0.0.0/16"))}, worseOff},
		"a wider location is excluded instead":       {atTheDesk, []object{edit(1, blocking(outside(office)), blocking(outside(branch))), stays(locationType, trustedOffice), stays(locationType, network(branch, false, "192.0.0.0/16"))}, ""},
		"it is not in the trusted part":              {"{user_id: ANA, group_ids: [], role_ids: [], location_ids: [OFFICE], trusted_location: false}", []object{edit(1, nil, blocking(outside("AllTrusted"))), stays(locationType, network(office, false, officeRange)), stays(locationType, network(branch, true, "192.0.2.0/28"))}, worseOff},
		"its location is not in the plan":            {atTheDesk, []object{standing(1, blocksBranch), place(network(branch, false, "198.51.100.0/24"), network(branch, false, officeRange))}, "protected-sign-ins"},
		"an unrelated way in opens":                  {atTheDesk, []object{edit(1, nil, blocking(outside(branch))), place(network(branch, false, "198.51.100.0/24"), network(branch, false, "198.51.0.0/16"))}, worseOff},
		"its location shrinks":                       {atTheDesk, []object{standing(1, blocking(outside(office))), place(trustedOffice, network(office, true, "192.0.2.0/25"))}, "protected-sign-ins"},
		"the group is deleted":                       {inSales, []object{standing(1, blocksButSales), changeOf(groupType, "g", group(sales), nil)}, worseOff},
		"it joins a blocked group":                   {inSales, []object{standing(1, blocksSupport), joinsGroup(support, ana)}, worseOff},
		"its group joins one":                        {inSales, []object{standing(1, blocksSupport), stays(groupType, group(sales)), joinsGroup(support, sales)}, worseOff},
		"someone else joins":                         {inSales, []object{standing(1, blocksSupport), joinsGroup(support, bob)}, ""},
		"its account is deleted":                     {inSales, []object{changeOf("azuread_user", "u", user, nil)}, worseOff},
		"its location is mistyped":                   {atTheDesk, []object{standing(1, blocking(outside(office))), place(trustedOffice, network(office, true, "192.0.3.0/24"))}, worseOff},
		"its location grows":                         {atTheDesk, []object{standing(1, blocking(outside(office))), place(trustedOffice, network(office, true, "192.0.0.0/16"))}, ""},
		"its location loses its trust":               {atTheDesk, []object{standing(1, blocking(outside("AllTrusted"))), stays(locationType, network(branch, true, "198.51.100.0/24")), place(trustedOffice, network(office, false, officeRange))}, worseOff},
		"someone not known joins a blocked group":    {inNoGroup, []object{standing(1, blocksSupport), marked(joinsGroup(support, ""), "after_unknown", "member_object_id")}, worseOff},
		"a blocked group's members are not known":    {inNoGroup, []object{standing(1, blocksSupport), marked(changeOf(groupType, "g", group(support, bob), group(support)), "after_unknown", "members")}, worseOff},
		"it joins a group that is not known":         {inNoGroup, []object{standing(1, blocksSupport), joinsSome(ana)}, worseOff},
		"someone else joins one":                     {inSales, []object{standing(1, blocksSupport), joinsSome(bob)}, ""},
		"its account may be disabled":                {inSales, []object{marked(changeOf("azuread_user", "u", user, user), "after_unknown", "account_enabled")}, worseOff},
		"it loses a role that it does not state":     {inNoGroup, []object{changeOf(assignmentType, "a", assignment(ana, "/"), nil)}, "protected-sign-ins"},
		"the plan's group lacks it":                  {inSales, []object{stays(groupType, group(sales, bob)), edit(1, nil, blocksButSales)}, worseOff + ", protected-sign-ins"},
		"that is so already":                         {inSales, []object{stays(groupType, group(sales, bob)), standing(1, blocksButSales), edit(2, nil, settings{})}, "protected-sign-ins"},
		"it states the group in between":             {"{user_id: ANA, group_ids: [SALES, SUPPORT], role_ids: []}", []object{stays(groupType, group(sales, support)), edit(1, nil, blocksButSales)}, ""},
		"unknown groups, and it has none":            {inNoGroup, []object{blocksSome("groups")}, ""},
		"the plan shows that it has one":             {inNoGroup, []object{blocksSome("groups"), stays(groupType, group(sales, ana))}, worseOff},
		"the plan gives it one":                      {inNoGroup, []object{blocksSome("groups"), joinsGroup(sales, ana)}, worseOff},
		"unknown roles, and it has a group":          {inSales, []object{blocksSome("roles")}, ""},
		"the plan gives it a role":                   {inSales, []object{blocksSome("roles"), changeOf(assignmentType, "a", nil, assignment(ana, "/"))}, worseOff},
		"it states the blocked group that it joins":  {inSupport, []object{standing(1, blocksSupport), joinsGroup(support, ana)}, worseOff},
		"it was in that through another":             {"{user_id: ANA, group_ids: [SALES, SUPPORT], role_ids: []}", []object{standing(1, blocksSupport), stays(groupType, group(support, sales)), joinsGroup(support, ana)}, "protected-sign-ins"},
		"it joins that through another":              {"{user_id: ANA, group_ids: [SALES, SUPPORT], role_ids: []}", []object{standing(1, blocksSupport), stays(groupType, group(support, sales)), joinsGroup(sales, ana)}, worseOff},
		"it states the blocked role that it gets":    {"{user_id: ANA, group_ids: [], role_ids: [ADMIN]}", []object{standing(1, blocking(forAdmins)), changeOf(assignmentType, "a", nil, assignment(ana, "/"))}, worseOff},
		"someone not known joins its excluded group": {inSales, []object{edit(1, nil, blocksButSales), marked(joinsGroup(sales, ""), "after_unknown", "member_object_id")}, ""},
		"it states that its location is gone":        {"{user_id: ANA, group_ids: [], role_ids: [], location_ids: []}", []object{standing(1, blocking(outside(office, branch))), place(trustedOffice, network(office, true, "192.0.2.0/25"))}, worseOff},
		"it states where its addresses move":         {"{user_id: ANA, group_ids: [], role_ids: [], location_ids: [" + branch + "], trusted_location: true}", []object{standing(1, blocksBranch), stays(locationType, trustedOffice), place(trustedBranch, network(branch, true, "198.51.0.0/16"))}, worseOff},
		"it is trusted and in no location":           {"{user_id: ANA, group_ids: [], role_ids: [], location_ids: [], trusted_location: true}", []object{stays(locationType, trustedOffice), edit(1, nil, blocking(outside("AllTrusted")))}, worseOff + ", protected-sign-ins"},
		"a block whatever its unread groups":         {"{user_id: ANA}", []object{standing(1, blocksSupport), edit(2, nil, blocking(settings{}))}, worseOff},
		"it states a location that may take it in":   {"{user_id: ANA, group_ids: [], role_ids: [], location_ids: [" + branch + "]}", []object{standing(1, blocksBranch), marked(place(trustedBranch, trustedBranch), "after_unknown", "ip.ip_ranges")}, worseOff},
		"it is blocked by a group that it omits":     {inNoGroup, []object{standing(1, blocksSupport), stays(groupType, group(support, ana)), edit(2, nil, settings{})}, "protected-sign-ins"},
		"the user that it means is blocked":          {"{user_id: 1a2b3c4d-0000-4000-8000-000000000021, group_ids: [], role_ids: []}", []object{edit(1, nil, blocking(settings{"conditions.users.included_users": list("1a2b3c4d-0000-4000-8000-000000000012")}))}, worseOff + ", protected-sign-ins"},
		"the account that it means is deleted":       {"{user_id: 1a2b3c4d-0000-4000-8000-000000000021, group_ids: [], role_ids: []}", []object{changeOf("azuread_user", "u", object{"object_id": "1a2b3c4d-0000-4000-8000-000000000012"}, nil)}, worseOff + ", protected-sign-ins"},
		"the user that it means joins":               {"{user_id: 1a2b3c4d-0000-4000-8000-000000000021, group_ids: [], role_ids: []}", []object{standing(1, blocksSupport), joinsGroup(support, "1a2b3c4d-0000-4000-8000-000000000012")}, worseOff + ", protected-sign-ins"},
		"a nested group of the plan's lacks it":      {"{user_id: ANA, group_ids: [SUPPORT], role_ids: []}", []object{stays(groupType, group(sales, support)), stays(groupType, group(support, bob)), edit(1, nil, blocksButSales)}, worseOff + ", protected-sign-ins"},
		"it states the outer one too":                {"{user_id: ANA, group_ids: [SALES, SUPPORT], role_ids: []}", []object{stays(groupType, group(sales, support)), stays(groupType, group(support, bob)), edit(1, nil, blocksButSales)}, worseOff + ", protected-sign-ins"},
		"the application that it means is":           {"{user_id: ANA, group_ids: [], role_ids: [], application_id: 1a2b3c4d-0000-4000-8000-000000000021}", []object{edit(1, nil, blocking(settings{"conditions.applications.included_applications": list("1a2b3c4d-0000-4000-8000-000000000012")}))}, worseOff + ", protected-sign-ins"},
		"its user is mistyped":                       {"{user_id: 1a2b3c4d-0000-4000-8000-000000000021, group_ids: [], role_ids: []}", []object{standing(1, settings{"conditions.users.excluded_users": list("1a2b3c4d-0000-4000-8000-000000000012")}), edit(2, nil, settings{})}, "protected-sign-ins"},
		"the plan puts it there":                     {inSales, []object{stays(groupType, group(sales, bob)), joinsGroup(sales, ana), edit(1, nil, blocksButSales)}, ""},
		"the plan holds only some members":           {inSales, []object{stays(memberType, membership(sales, bob)), edit(1, nil, blocksButSales)}, ""},
		"its location is not trusted":                {atTheDesk, []object{stays(locationType, network(office, false, officeRange)), edit(1, nil, blocking(outside("AllTrusted")))}, worseOff + ", protected-sign-ins"},
		"the plan trusts it":                         {atTheDesk, []object{place(network(office, false, officeRange), trustedOffice), edit(1, nil, blocking(outside("AllTrusted")))}, ""},
		"its locations have nothing in common":       {"{user_id: ANA, group_ids: [], role_ids: [], location_ids: [OFFICE, " + branch + "]}", []object{standing(1, blocking(outside(office, branch))), stays(locationType, trustedOffice), stays(locationType, trustedBranch)}, "protected-sign-ins"},
		"one of two trusted locations goes":          {anywhereTrusted, []object{standing(1, blocking(outside("AllTrusted"))), stays(locationType, trustedBranch), place(trustedOffice, network(office, false, officeRange))}, "protected-sign-ins"},
		"a trusted location grows":                   {anywhereTrusted, []object{standing(1, blocking(outside("AllTrusted"))), place(trustedOffice, network(office, true, "192.0.0.0/16"))}, ""},
		"it is blocked already":                      {inSales, []object{standing(1, blocking(settings{excluded: list(support)})), edit(2, nil, settings{})}, "protected-sign-ins"},
	} {
		t.Run(name, func(t *testing.T) {
			if codes, r := reviewRequiring(t, "protected_sign_ins: {s: "+c.signIn+"}", c.changes...); codes != c.codes {
				t.Errorf("%q:\n%s", codes, r.markdown)
			}
		})
	}
}

func TestAProtectedSignInIsHeldAgainstGraph(t *testing.T) {
	const worseOff = "error protected-sign-ins"
	sparesSupport := blocking(settings{excluded: list(support)})
	blocksSomeGroups := marked(edit(1, nil, plus(blocking(forSupport), "conditions.users.excluded_users", list(bob))), "after_unknown", "conditions.users.included_groups")
	blocksBranch := blocking(settings{"conditions.locations.included_locations": list(branch)})

	for name, c := range map[string]struct {
		signIn  string
		changes []object
		want    string
	}{
		"its groups are read":            {"{user_id: ANA}", []object{edit(1, blocking(settings{excluded: list(sales, support)}), sparesSupport)}, worseOff},
		"one that no policy names yet":   {"{user_id: ANA}", []object{blocksSomeGroups}, worseOff},
		"it states its own group":        {"{user_id: ANA, group_ids: [SALES], role_ids: []}", []object{edit(1, nil, blocking(settings{excluded: list(sales)}))}, ""},
		"it states another":              {"{user_id: ANA, group_ids: [SUPPORT], role_ids: []}", []object{edit(1, nil, sparesSupport)}, worseOff + ", protected-sign-ins"},
		"it states none, and has one":    {"{user_id: ANA, group_ids: [], role_ids: []}", []object{blocksSomeGroups}, worseOff},
		"it states a role that it lacks": {"{user_id: ANA, group_ids: [SALES], role_ids: [ADMIN]}", []object{edit(1, nil, blocking(settings{"conditions.users.excluded_roles": list(graphsim.AdminRole)}))}, worseOff + ", protected-sign-ins"},
		"it joins that":                  {"{user_id: ANA, group_ids: [SUPPORT], role_ids: []}", []object{edit(1, nil, sparesSupport), joinsGroup(support, ana)}, ""},
		"its location does not exist":    {"{user_id: ANA, location_ids: [" + someID + "]}", []object{edit(1, nil, blocksBranch)}, "protected-sign-ins"},
	} {
		t.Run(name, func(t *testing.T) {
			sim := graphsim.New(graphsim.Config{Seed: 1, Devices: 1})
			sim.SetDirectory(graphsim.Directory{Users: list(ana, bob), Groups: map[string][]string{sales: {ana}, support: {bob}}})
			doc, err := planFrom(t, c.changes...).Review(t.Context(), signedIn(t, sim, graphsim.Token), clock.System{}, required(t, "protected_sign_ins: {s: "+c.signIn+"}"))
			if err != nil {
				t.Fatal(err)
			}
			if r := resultOf(t, doc); r.codesOf("protected-sign-ins") != c.want {
				t.Error(r.markdown)
			}
		})
	}
}

// Ana is in the blocked group, which the sign-in leaves out.
func TestAReviewSaysIfGraphFailsOnAProtectedSignIn(t *testing.T) {
	for status, want := range map[int]string{http.StatusInternalServerError: "unchecked", http.StatusForbidden: ""} {
		sim := graphsim.New(graphsim.Config{Seed: 1, Devices: 1})
		sim.SetDirectory(graphsim.Directory{Users: list(ana), Groups: map[string][]string{support: {ana}}})
		sim.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: status, Path: ana + "/checkMemberGroups", Times: 1000})

		file := required(t, "protected_sign_ins: {s: {user_id: ANA, group_ids: [], role_ids: []}}")
		doc, err := planFrom(t, edit(1, nil, blocking(forSupport))).Review(t.Context(), signedIn(t, sim, graphsim.Token), clock.System{}, file)
		if err != nil {
			t.Fatal(err)
		}
		if r := resultOf(t, doc); r.codesOf("unchecked") != want {
			t.Errorf("%d:\n%s", status, r.markdown)
		}
	}
}

// codesOf has those of the whole plan's findings with one code.
func (r result) codesOf(code string) string {
	r.Changes = nil
	r.Findings = slices.DeleteFunc(slices.Clone(r.Findings), func(f coded) bool { return f.Code != code })
	return r.codes()
}

func TestTheMembersOfANewGroupAreFollowed(t *testing.T) {
	const text = `
requirements: {r: {needs: [mfa], when: {role_ids: [ADMIN]}}}
protected_sign_ins: {s: {user_id: ANA, group_ids: [], role_ids: []}}`
	newGroup := func(members ...string) object {
		return marked(changeOf(groupType, "new", nil, object{"display_name": "New", "members": members}), "after_unknown", "object_id")
	}
	itsID := referring("azuread_group.new.object_id", "azuread_group.new")
	isNested := marked(joinsGroup(support, ""), "after_unknown", "member_object_id")
	getsTheRole := marked(changeOf(assignmentType, "a", nil, assignment("", "/")), "after_unknown", "principal_object_id")
	isBlocked := marked(edit(2, nil, blocking(forSupport)), "after_unknown", "conditions.users.included_groups")
	policies := []object{standing(1, blocking(forSupport)), standing(3, plus(forAdmins, "conditions.users.excluded_users", list(bob)))}

	for name, c := range map[string]struct {
		group, use  object
		setsMembers bool
		want        string
	}{
		"it is nested with the sign-in":      {newGroup(ana), isNested, true, "error protected-sign-ins"},
		"it is nested with another":          {newGroup(bob), isNested, true, ""},
		"it is nested with anyone":           {marked(newGroup(), "after_unknown", "members"), isNested, true, "error protected-sign-ins"},
		"it is nested with nobody":           {marked(newGroup(), "after_unknown", "members"), isNested, false, ""},
		"it is blocked with the sign-in":     {newGroup(ana), isBlocked, true, "error protected-sign-ins"},
		"it is blocked with another":         {newGroup(bob), isBlocked, true, ""},
		"it gets a role with an exempt user": {newGroup(bob), getsTheRole, true, "error requirement"},
		"it gets a role with anyone":         {marked(newGroup(), "after_unknown", "members"), getsTheRole, true, "error requirement"},
		"it gets a role with another":        {newGroup(ana), getsTheRole, true, ""},
	} {
		t.Run(name, func(t *testing.T) {
			ofTheGroup := object{}
			if c.setsMembers {
				ofTheGroup["members"] = referring("var.members")
			}
			config := configured(object{"resources": []object{block(c.group, ofTheGroup), block(c.use, object{"member_object_id": itsID, "principal_object_id": itsID})}})
			plan, err := Read(t.Context(), bytes.NewReader(planWith(t, config, append(slices.Clone(policies), c.group, c.use)...)))
			if err != nil {
				t.Fatal(err)
			}
			doc, err := plan.Review(t.Context(), withoutCredentials(), clock.System{}, required(t, text))
			if err != nil {
				t.Fatal(err)
			}
			if r := resultOf(t, doc); r.codesOf("protected-sign-ins")+r.codesOf("requirement") != c.want {
				t.Error(r.markdown)
			}
		})
	}
}

func TestANewAccountThatGetsARoleIsNobodyOfToday(t *testing.T) {
	const text = `
requirements: {r: {needs: [mfa], when: {role_ids: [ADMIN]}}}
protected_sign_ins: {s: {user_id: ANA, group_ids: [], role_ids: []}}`
	getsTheRole := marked(changeOf(assignmentType, "a", nil, assignment("", "/")), "after_unknown", "principal_object_id")
	blocksAdmins := standing(1, plus(blocking(forAdmins), excluded, list(sales)))

	for typeName, want := range map[string]string{"azuread_user": "", "azuread_service_principal": "", "azuread_invitation": "error protected-sign-ins"} {
		account := marked(changeOf(typeName, "new", nil, object{}), "after_unknown", "object_id")
		itsID := referring(typeName+".new.object_id", typeName+".new")
		config := configured(object{"resources": []object{block(getsTheRole, object{"principal_object_id": itsID})}})
		plan, err := Read(t.Context(), bytes.NewReader(planWith(t, config, blocksAdmins, account, getsTheRole)))
		if err != nil {
			t.Fatal(err)
		}
		doc, err := plan.Review(t.Context(), withoutCredentials(), clock.System{}, required(t, text))
		if err != nil {
			t.Fatal(err)
		}
		if r := resultOf(t, doc); r.codesOf("protected-sign-ins") != want || (r.codesOf("requirement") == "") != (want == "") {
			t.Errorf("%s:\n%s", typeName, r.markdown)
		}
	}
}

func TestANewUserMayBePickedByEachValue(t *testing.T) {
	byName, itsManager := referring("azuread_user.staff", "each.value.name", "each.value"), referring("each.value.manager_id", "each.value")
	for _, c := range []struct {
		key, forEach string
		member       object
		want         string
	}{
		{`["eve"]`, "var.names", byName, ""},
		{`["another"]`, "var.names", byName, "error protected-sign-ins"},
		{`["eve"]`, "azuread_user.staff", referring("each.value.object_id", "each.value"), ""},
		{`["eve"]`, "azuread_user.staff", itsManager, "error protected-sign-ins"},
	} {
		account := marked(changeOf("azuread_user", "staff", nil, object{}), "after_unknown", "object_id")
		account["address"] = `azuread_user.staff["eve"]`
		joins := marked(joinsGroup(support, ""), "after_unknown", "member_object_id")
		ofTheMember := block(joins, object{"member_object_id": c.member})
		ofTheMember["for_each_expression"] = referring(c.forEach)
		joins["address"] = joins["address"].(string) + c.key

		config := configured(object{"resources": []object{ofTheMember}})
		plan, err := Read(t.Context(), bytes.NewReader(planWith(t, config, standing(1, blocking(forSupport)), account, joins)))
		if err != nil {
			t.Fatal(err)
		}
		doc, err := plan.Review(t.Context(), withoutCredentials(), clock.System{}, required(t, "protected_sign_ins: {s: {user_id: ANA, group_ids: [], role_ids: []}}"))
		if err != nil {
			t.Fatal(err)
		}
		if r := resultOf(t, doc); r.codesOf("protected-sign-ins") != c.want {
			t.Errorf("%v:\n%s", c, r.markdown)
		}
	}
}

func TestAnExcludedAccountThatMayBeDisabledIsNotJudged(t *testing.T) {
	user := object{"object_id": ana, "account_enabled": true}
	mayBeDisabled := marked(changeOf("azuread_user", "u", user, user), "after_unknown", "account_enabled")
	if r := reviewAlone(t, standing(1, blocking(settings{"conditions.users.excluded_users": list(ana)})), mayBeDisabled); r.codes() != "unchecked" {
		t.Error(r.markdown)
	}
}

func TestAnUnknownInsiderRiskCountsIfTheConfigurationSetsIt(t *testing.T) {
	change := marked(edit(1, settings{}, settings{}), "after_unknown", "conditions.insider_risk_levels")
	setsIt := configured(object{"resources": []object{block(change, blocks(settings{"conditions.insider_risk_levels": referring("var.risk")}))}})

	for want, more := range map[string]object{"same": nil, "weaker": setsIt} {
		if got := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, more, change))).Access.Relation; got != want {
			t.Errorf("%s, want %s", got, want)
		}
	}
}

func TestJoiningAnExcludedGroupLocksOutNoAdministratorThatThePlanShows(t *testing.T) {
	r := reviewAlone(t, stays(groupType, group(sales)), joinsGroup(sales, ana), edit(1, nil, blocking(settings{excluded: list(sales)})))
	if r.codes() != "blocks-most-users" {
		t.Error(r.markdown)
	}
}

func TestAnAuditOfAPlanJudgesItsEndState(t *testing.T) {
	options := review.AuditOptions{Requirements: required(t, "requirements: {a: {needs: [mfa]}, b: {needs: [phishing_resistant_mfa]}}").Requirements}
	hidden := marked(edit(1, nil, settings{excluded: list(sales), "display_name": "hush"}), "after_sensitive", excluded, "display_name")

	for name, c := range map[string]struct {
		changes   []object
		asEnabled bool
		want      string
	}{
		"a new policy":       {[]object{edit(1, nil, settings{})}, false, "holds fails"},
		"a deleted one":      {[]object{edit(1, settings{}, nil)}, true, "fails fails"},
		"a disabled one":     {[]object{edit(1, settings{}, settings{"state": "disabled"})}, false, "fails fails"},
		"as enabled":         {[]object{edit(1, settings{}, settings{"state": "disabled"})}, true, "holds fails"},
		"a strength narrows": {[]object{standing(1, needsStrength), changeOf(strengthType, "s", allowing("sms"), allowing("fido2"))}, false, "holds holds"},
		"a filter is laid":   {[]object{standing(1, settings{}), changeOf(provider.FilterType, "f", nil, object{"policy_id": idOf(1), "mode": "exclude", "rule": `device.model -eq "x"`})}, false, "fails fails"},
		"sensitive values":   {[]object{hidden}, false, "exempted fails"},
	} {
		t.Run(name, func(t *testing.T) {
			options.AsEnabled = c.asEnabled
			doc, err := planFrom(t, c.changes...).Audit(t.Context(), withoutCredentials(), clock.System{}, options)
			var asJSON, asText strings.Builder
			if err != nil || doc.WriteJSON(&asJSON) != nil || doc.WriteText(&asText) != nil {
				t.Fatal(err)
			}

			all := asJSON.String() + asText.String()
			if got := resultsIn(t, asJSON.String()); got != c.want || strings.Contains(all, "hush") || strings.Contains(all, sales) {
				t.Errorf("%s:\n%s", got, all)
			}
		})
	}
}
