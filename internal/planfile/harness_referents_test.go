package planfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/source"
)

const (
	locationType   = "azuread_named_location"
	strengthType   = "azuread_authentication_strength_policy"
	assignmentType = "azuread_directory_role_assignment"
	timedType      = "azuread_privileged_access_group_eligibility_schedule"

	office   = graphsim.OfficeLocation
	branch   = "00000000-0000-4000-8000-0000000000c2"
	support  = "00000000-0000-4000-8000-0000000000a2"
	ana      = "00000000-0000-4000-8000-0000000000b1"
	bob      = "00000000-0000-4000-8000-0000000000b2"
	strength = "00000000-0000-4000-8000-0000000000e1"

	officeRange = "192.0.2.0/24"
)

func network(id string, isTrusted bool, ranges ...string) object {
	return object{"id": "/identity/conditionalAccess/namedLocations/" + id, "display_name": "Net", "ip": []object{{"ip_ranges": ranges, "trusted": isTrusted}}}
}

func lands(codes ...string) object {
	return object{"id": office, "display_name": "Lands", "country": []object{{"countries_and_regions": codes}}}
}

// withBlock changes one attribute of an object's block.
func withBlock(o object, block, name string, value any) object {
	o[block].([]object)[0][name] = value
	return o
}

func place(before, after object) object {
	return changeOf(locationType, fmt.Sprint("l", before["id"], after["id"]), before, after)
}

func allowing(combinations ...string) object {
	return object{"id": "/policies/authenticationStrengthPolicies/" + strength, "display_name": "Methods", "allowed_combinations": combinations}
}

func group(id string, members ...string) object {
	return object{"object_id": id, "display_name": "Group " + id[len(id)-2:], "members": members}
}

func membership(groupID, member string) object {
	return object{"group_object_id": groupID, "member_object_id": member}
}

func joinsGroup(groupID, member string) object {
	return changeOf(memberType, "j"+member, nil, membership(groupID, member))
}

// joinsSome is for a group that is not known until apply.
func joinsSome(member string) object {
	return marked(joinsGroup("", member), "after_unknown", "group_object_id")
}

func leavesGroup(groupID, member string) object {
	return changeOf(memberType, "l"+member, membership(groupID, member), nil)
}

func isEligible(member, groupID string) object {
	held := object{"group_id": groupID, "principal_id": member}
	return changeOf(timedType, "e"+member, held, held)
}

func assignment(principal, scope string) object {
	return object{"role_id": graphsim.AdminRole, "principal_object_id": principal, "directory_scope_id": scope}
}

func stays(typeName string, o object) object {
	return changeOf(typeName, fmt.Sprint("s", o["id"], o["object_id"], o["member_object_id"], o["principal_object_id"]), o, o)
}

func standing(n int, s settings) object { return edit(n, s, s) }

func outside(locations ...string) settings {
	return settings{"conditions.locations.included_locations": list("All"), "conditions.locations.excluded_locations": locations}
}

func blocking(s settings) settings { return plus(s, controls, list("block")) }

var (
	needsStrength = settings{controls: nil, "grant_controls.authentication_strength_policy_id": "/policies/authenticationStrengthPolicies/" + strength}
	forAdmins     = settings{"conditions.users.included_users": nil, "conditions.users.included_roles": list(graphsim.AdminRole)}
)

func withActions(change object, actions ...string) object {
	change["change"].(object)["actions"] = actions
	return change
}

// planWith has further members at its top.
func planWith(t testing.TB, more object, changes ...object) []byte {
	t.Helper()
	plan := object{"format_version": "1.2", "resource_changes": changes}
	maps.Copy(plan, more)
	text, err := json.Marshal(plan)
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func referring(references ...string) object { return object{"references": references} }

func block(change object, expressions object) object {
	return object{"address": change["address"], "type": change["type"], "expressions": expressions}
}

func configured(root object) object { return object{"configuration": object{"root_module": root}} }

// told is the relation, with a "?" unless some kind is certain, and then the codes.
func (r result) told() string {
	text := r.Access.Relation
	all := slices.Concat(r.Access.Opened, r.Access.Closed)
	if len(all) > 0 && !slices.ContainsFunc(all, func(k kind) bool { return k.Certain }) {
		text += "?"
	}
	if strings.HasSuffix(r.headline(), "no changes") {
		text = "no changes"
	}
	return strings.TrimSuffix(text+": "+r.codes(), ": ")
}

// whoAndWhere has the user and the places of each kind: "+" for what opens, and "-" for what closes.
func whoAndWhere(opened, closed []kind) string {
	var all []string
	for sign, kinds := range map[string][]kind{"+": opened, "-": closed} {
		for _, k := range kinds {
			var user string
			_ = json.Unmarshal(k.Example["user_id"], &user)
			for _, entry := range slices.Concat(k.IPRanges, k.Countries, strings.Fields(user)) {
				all = append(all, sign+entry)
			}
		}
	}
	slices.Sort(all)
	return strings.Join(slices.Compact(all), " ")
}

// withLog gives the tenant the simulator's week of sign-ins.
func withLog(t *testing.T, tenant *source.Tenant, sim *graphsim.Server) *source.Tenant {
	var log bytes.Buffer
	tenant.Options.SignInLogFile = filepath.Join(t.TempDir(), "sign-ins.json")
	if err := sim.WriteSignIns(&log); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(tenant.Options.SignInLogFile, log.Bytes(), 0o600); err != nil {
		t.Fatal(err)
	}
	return tenant
}
