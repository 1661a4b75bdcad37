package requirementfile

import (
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"golang.org/x/text/encoding/unicode"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/analysis"
	"terraform-provider-entra/internal/policy"
)

const ana = "00000000-0000-4000-8000-0000000000b1"

func parse(t *testing.T, text string) (File, error) {
	return Parse(t.Context(), strings.NewReader(strings.ReplaceAll(text, "ANA", ana)))
}

func TestEveryKeyIsRead(t *testing.T) {
	f, err := parse(t, `
requirements:
  z:
    when: &some
      user_ids: [/users/00000000-0000-4000-8000-0000000000B1]
      group_ids: []
      role_ids:
      guest_types: [serviceprovider]
      application_ids: [office365, ANA]
      client_apps: [Browser]
      platforms: [ios, unrecognized]
      location_ids: [ANA]
      trusted_location: false
      sign_in_risks: [none]
      user_risks: [high]
      authentication_flows: [none]
      device: device.model -eq "x"
    needs: [MFA, managed_device]
  1.1:
    when: {<<: *some, application_ids: null, user_actions: ["urn:user:registerdevice"]}
    except: {role_ids: [ANA]}
    needs: [block]
protected_sign_ins:
  glass: {user_id: ANA, device: {isCompliant: true}}
---
`)
	if err != nil {
		t.Fatal(err)
	}

	when := analysis.Criteria{
		UserIDs: []string{ana}, GroupIDs: []string{}, GuestTypes: []string{"serviceProvider"}, ApplicationIDs: []string{"Office365", ana},
		LocationIDs: []string{ana}, TrustedLocation: new(false), Device: `device.model -eq "x"`,
	}
	when.Values[access.ClientApp], when.Values[access.Platform] = []string{"browser"}, []string{"iOS", "unrecognized"}
	when.Values[access.SignInRisk], when.Values[access.UserRisk], when.Values[access.Flow] = []string{"none"}, []string{"high"}, []string{"none"}
	merged := when
	merged.ApplicationIDs, merged.UserActions = nil, []string{access.RegisterDevice}

	want := []analysis.Requirement{
		{Name: "z", When: when, Needs: []string{"mfa", "managed_device"}},
		{Name: "1.1", When: merged, Except: analysis.Criteria{RoleIDs: []string{ana}}, Needs: []string{"block"}},
	}
	if !reflect.DeepEqual(f.Requirements, want) {
		t.Errorf("got  %+v\nwant %+v", f.Requirements, want)
	}
	if s := f.ProtectedSignIns[0]; s.Name != "glass" || s.UserID != ana || !s.MembershipsUnknown || s.Device == nil {
		t.Errorf("the sign-in is %+v", s)
	}
}

func TestAFaultNamesItsLineAndTheFix(t *testing.T) {
	const start = "requirements:\n  r:\n    needs: [mfa]\n"
	for text, want := range map[string]struct{ lines, fix string }{
		"requirement:\n  r: {}":                                                               {"1", "requirements"},
		"requirements:\n  - r":                                                                {"2", "map"},
		"requirements:\n  r:\n    need: [mfa]":                                                {"3", "nearest is needs"},
		"requirements:\n  r:\n    needs:\n      - mfa\n      - managed":                       {"5", "nearest is managed_device"},
		"requirements:\n  r:\n    needs: mfa":                                                 {"3", "brackets"},
		"requirements:\n  r:\n    when: {}":                                                   {"2", "needs"},
		"requirements:\n  r:":                                                                 {"2", "needs"},
		start + "    excepts: {}":                                                             {"4", "nearest is except"},
		start + "    when:\n      role_id: [ANA]":                                             {"5", "nearest is role_ids"},
		start + "    when:\n      role_ids: [Global Admin]":                                   {"5", access.GlobalAdministrator},
		start + "    when:\n      platforms: [windws]":                                        {"5", "nearest is windows"},
		start + "    when:\n      application_ids: [O365]":                                    {"5", "nearest is Office365"},
		start + "    when:\n      application_ids: [" + access.WindowsSignIn + "]":            {"5", "user_actions"},
		start + "    when:\n      user_ids: [12]":                                             {"5", "strings"},
		start + "    when:\n      trusted_location: maybe":                                    {"5", "true or false"},
		start + "    when:\n      device: device.modle -eq \"x\"":                             {"5", "model"},
		start + "    when:\n      device: \"\"":                                               {"5", "device"},
		start + "    when:\n      device: device.model -eq \"PC #1\"":                         {"5", "single quotes"},
		start + "    when:\n      platforms: [All]":                                           {"5", "leave the key out"},
		start + "    when:\n      role_ids: [62e90394-69f5-4237-9190-012177145e01]":           {"5", access.GlobalAdministrator},
		start + "    when:\n      application_ids: [797f4846-ba00-4fd7-ba43-dac1f8f63014]":    {"5", access.AzureManagement},
		start + "    when: [ANA]":                                                             {"4", "object"},
		start + "    when: {user_ids: []}":                                                    {"2", "no sign-in"},
		start + "    except: {application_ids: [All]}":                                        {"2", "no sign-in"},
		start + "    when: {application_ids: [All], user_actions: []}":                        {"4", "one target"},
		start + "    needs: [block]":                                                          {"4", "needs"},
		start + "  r:\n    needs: [block]":                                                    {"4", "already"},
		start + "---\n" + start:                                                               {"4", "document"},
		start + "\twhen: {}":                                                                  {"4", "YAML"},
		start + "    when: {1: 2}":                                                            {"3", "quotes"},
		start + "  s: {needs: [a]}\n  t: {needs: [b]}":                                        {"4 5", "nearest"},
		"protected_sign_ins:\n  g:\n    user_id: ANA\n    platfrom: iOS":                      {"4", "nearest is platform"},
		"protected_sign_ins:\n  g:\n    group_ids: [" + access.GlobalAdministrator + "]":      {"3", "role_ids"},
		start + "    when:\n      group_ids: [" + access.GlobalAdministrator + "]":            {"5", "role_ids"},
		"protected_sign_ins:\n  g:\n    role_ids: [62e90394-69f5-4237-9190-012177145e01]":     {"3", access.GlobalAdministrator},
		"protected_sign_ins:\n  g:\n    application_id: 797f4846-ba00-4fd7-ba43-dac1f8f63014": {"3", access.AzureManagement},
		"protected_sign_ins:\n  g:\n    device:\n      trustTyp: x":                           {"4", "trustType"},
		"# nothing":        {"", "no requirement"},
		"requirements: {}": {"", "no requirement"},
	} {
		_, err := parse(t, text)
		var lines []string
		for _, match := range regexp.MustCompile(`(?m)^line (\d+):`).FindAllStringSubmatch(fmt.Sprint(err), -1) {
			lines = append(lines, match[1])
		}
		if err == nil || strings.Join(lines, " ") != want.lines || !strings.Contains(err.Error(), want.fix) {
			t.Errorf("%q: want %v in: %v", text, want, err)
		}
	}
}

func TestTheBuiltInRequirementsInAWindowsEncoding(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(strings.ReplaceAll(BuiltIn, "\n", "\r\n"))
	name := filepath.Join(t.TempDir(), "requirements.yaml")
	if err := os.WriteFile(name, []byte(wide), 0o600); err != nil {
		t.Fatal(err)
	}

	f, err := Read(t.Context(), name)
	if err != nil || len(f.Requirements) != 9 {
		t.Fatalf("%d requirements, %v", len(f.Requirements), err)
	}
	for _, id := range f.Requirements[5].When.RoleIDs {
		if !strings.Contains(BuiltIn, id+" # "+policy.RoleName(id)+"\n") {
			t.Errorf("%s is %q", id, policy.RoleName(id))
		}
	}
}
