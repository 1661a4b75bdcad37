package provider

import (
	"fmt"
	"path"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/prose"
)

const (
	nobodyBlocked = "max_newly_blocked_users = 0\n"
	tooManyUsers  = "max_newly_blocked_users stops"
	oldWindows    = `device.operatingSystem -eq "Windows" -and device.operatingSystemVersion -startsWith "5."`
	onlyWindows10 = `device.operatingSystem -eq "Windows" -and device.operatingSystemVersion -startsWith "10.0"`
)

func (w *workspace) replayFile(edit func(string) string) {
	var log strings.Builder
	must(w.t, w.WriteSignIns(&log))
	w.write("log.jsonl", edit(log.String()))
	w.configure(fmt.Sprintf("sign_in_log_file = %q", w.dir+"/log.jsonl"))
}

// signInsWhere counts the simulator's sign-ins as a preview does.
func (w *workspace) signInsWhere(matches func(graphsim.SignIn) bool) string {
	n, users := 0, map[string]bool{}
	for i := range 2000 {
		if in := w.SignIn(i); !in.WrongPassword && matches(in) {
			n, users[in.User.ID] = n+1, true
		}
	}
	return fmt.Sprintf("%s by %d user", prose.Number(n), len(users))
}

func TestAReplayCatchesARuleThatBlocksTooMany(t *testing.T) {
	w := newWorkspace(t)
	w.replayFile(strings.NewReplacer("@example.com", `\u001b[31m@example.com`).Replace)
	policy := policyConfig{control: grant("block"), rule: onlyWindows10, extra: nobodyBlocked}
	w.set("%s", policy)
	blocked := w.signInsWhere(func(in graphsim.SignIn) bool {
		return !in.IsDeleted && (in.Device == nil || in.Device.OS != "Windows" || !strings.HasPrefix(in.Device.Version, "10.0"))
	})
	w.fails("plan").has(tooManyUsers, ": "+w.signInsWhere(func(graphsim.SignIn) bool { return true }), "Newly blocked: "+blocked, "of them showed no device identity",
		"Cannot tell: "+w.signInsWhere(func(in graphsim.SignIn) bool { return in.IsDeleted })+" their device is no longer in the directory").lacks("\x1b")

	policy.state = "enabledForReportingButNotEnforced"
	w.set("%s", policy)
	w.apply().has("replayed as if it were enforced", "Newly blocked: "+blocked)
	equal(t, "a name in state", strings.Contains(w.read("terraform.tfstate"), "example.com"), false)

	policy.state, policy.mode, policy.rule = "", "include", oldWindows
	w.set("%s", policy)
	w.fails("plan").has("1 user would or might be newly blocked")
	policy.extra = "max_newly_blocked_users = 1"
	w.set("%s", policy)
	w.apply().has("Newly blocked: 0")
}

func TestAFilterAndItsTagsAreReplayed(t *testing.T) {
	w := newWorkspace(t)
	id := w.AddOldPolicy(`{"displayName":"Admins","state":"enabled","grantControls":{"operator":"OR","builtInControls":["block"]},"conditions":{"clientAppTypes":["all"],
		"users":{"includeRoles":["` + graphsim.AdminRole + `"]},"applications":{"includeApplications":["` + graphsim.AzureManagement + `"]},
		"devices":{"deviceFilter":{"mode":"exclude","rule":"device.extensionAttribute1 -eq \"SAW\""}}}}`)
	w.configure("sign_in_log_days = 7")
	config := func(rule, tag string) string {
		return filterConfig("f", id, "exclude", rule, nobodyBlocked) + tagsConfig("device_id", w.Device(saw).DeviceID, fmt.Sprintf("extensionAttribute1 = %q", tag))
	}
	w.set("%s", config(sawRule, "SAW"))
	w.apply()

	fromTheSAW := w.signInsWhere(func(in graphsim.SignIn) bool {
		return in.Resource == graphsim.AzureManagement && in.Device != nil && in.Device.Tags[0] == "SAW"
	})
	w.set("%s", config(`device.extensionAttribute1 -eq "PAW"`, "SAW"))
	w.fails("plan").has(tooManyUsers, "Newly blocked: "+fromTheSAW, "this agrees with Entra's own result on", "interactive sign-ins only").lacks("disagree")
	w.set("%s", config(sawRule, "PAW"))
	w.fails("plan").has(tooManyUsers, "preview: the tags of", "Newly blocked: "+fromTheSAW)
	w.set("%s", config(sawRule+` -or device.profileType -eq "RegisteredDevice"`, "SAW"))
	w.run("plan").has("Newly blocked: 0", "Let through: "+w.signInsWhere(func(in graphsim.SignIn) bool {
		return in.Resource == graphsim.AzureManagement && in.Device != nil && in.Device.Tags[0] != "SAW" && in.Device.Profile == "RegisteredDevice"
	}))
}

func TestAPlanThatLiftsPoliciesSaysWhomItFrees(t *testing.T) {
	w := newWorkspace(t)
	finance := `included_groups = ["` + graphsim.FinanceGroup + `"]`
	mfa := policyConfig{label: "mfa", name: "MFA"}
	blocks := policyConfig{name: "Block ${count.index}", users: finance, control: grant("block"), extra: "count = 2"}.String()
	w.set("%s", mfa.String()+blocks)
	w.run("apply", "-auto-approve")
	w.clock.Advance(time.Minute)
	w.replayFile(func(log string) string {
		var lines []string
		for line := range strings.Lines(log) {
			if strings.Contains(line, "3@example.com") { // a member of the finance group
				line = strings.Replace(line, `"errorCode":0`, `"errorCode":530002`, 1)
			}
			lines = append(lines, line)
		}
		return strings.Join(lines, "")
	})
	inFinance := w.signInsWhere(func(in graphsim.SignIn) bool { return in.User.InFinance })
	challenged := w.signInsWhere(func(in graphsim.SignIn) bool { return !in.User.InFinance && in.ClientApp != "IMAP4" })

	w.set("")
	w.savePlan(asItIs).has("Let through: "+inFinance, "No longer challenged: "+challenged)
	review := w.entraCA(0, "review", "plan.json", "--sign-ins", "log.jsonl", "--format", "csv").text
	equal(t, "ten users let through, by each block", strings.Count(review, ",let_through,"), 20)
	equal(t, "users no longer challenged", strings.Count(review, ",no_longer_challenged,"), 90)

	mfa.users = everyUser + "\nexcluded_users = [\"" + breakGlassID + "\"]\nexcluded_groups = [terraform_data.group.id]"
	w.set("%s", mfa.String()+blocks+`resource "terraform_data" "group" {}`)
	w.run("plan").has("No longer challenged: 0 Up to "+strings.Replace(challenged, " by", " more by", 1), "Cannot tell: 0")

	w.write("log.jsonl", w.read("log.jsonl")[:100_000])
	equal(t, "a review on a cut log", w.review("--sign-ins", "log.jsonl")[""].codes(), "warning access-weakened, warning unchecked")
}

func TestAGuardThatAwaitsAnExclusionSaysSo(t *testing.T) {
	w := newWorkspace(t)
	w.replayFile(asItIs.Replace)
	w.set("%s", policyConfig{users: everyUser + "\nexcluded_users = [terraform_data.user.id]", control: grant("block"), extra: nobodyBlocked}.String()+`resource "terraform_data" "user" {}`)
	w.run("plan").has("max_newly_blocked_users is checked during apply", "Cannot tell: 0")
	w.fails("apply", "-auto-approve").has(tooManyUsers)
	w.wantNoWrites()
}

func TestWithoutALogNothingMoreIsRead(t *testing.T) {
	w := newWorkspace(t)
	policy := policyConfig{users: `included_groups = ["` + graphsim.StaffGroup + `"]`, rule: sawRule}
	w.set("%s", policy)
	w.run("plan").lacks("Sign-ins")
	for _, r := range w.Requests() {
		if !slices.Contains([]string{"policies", "plans", "devices"}, path.Base(r.Path)) {
			t.Errorf("it read %s", r.Path)
		}
	}
	policy.extra = nobodyBlocked
	w.set("%s", policy)
	w.fails("plan").has("no sign-in log to replay", "sign_in_log_file")

	// It stands in the way of no repair.
	id := w.plant("block", withFilter("exclude", onlyOurs))
	w.set("%s", filterConfig("f", id, "exclude", onlyOurs, nobodyBlocked))
	w.apply()
	w.set("%s", filterConfig("f", id, "exclude", onlyOurs+" -or "+sawRule, nobodyBlocked)+w.tagging("t", laptop, "ours", ""))
	w.apply()
}

func TestALogThatCannotBeTrustedFailsTheGuard(t *testing.T) {
	w := newWorkspace(t)
	for want, edit := range map[string]func(string) string{
		"is cut short after": func(log string) string { return log[:len(log)-20] },
		"holds no sign-ins":  func(string) string { return `{"value":[]}` },
		"another tenant's":   func(log string) string { return deviceIDStart.ReplaceAllString(log, `"deviceId":"ffffffff`) },
		"not valid JSON":     func(log string) string { return log + "}" },
	} {
		w.replayFile(edit)
		w.set("%s", policyConfig{rule: sawRule})
		w.run("plan").has(want)
		w.set("%s", policyConfig{rule: sawRule, extra: "max_newly_blocked_users = 100"})
		w.fails("plan").has("cannot be checked", want)
	}
}

var deviceIDStart = regexp.MustCompile(`"deviceId":"\w{8}`)

func TestGraphIsReadOnceAndWithinItsLimits(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{LimitSignIns: true, WidestSignInQuery: 7 * time.Hour})
	w.configure("sign_in_log_days = 7")
	w.set("%s", policyConfig{
		users: `included_groups = ["` + graphsim.FinanceGroup + `"]`, control: grant("block"), extra: "count = 20",
		conditions: "locations {\nincluded_locations = [\"All\"]\nexcluded_locations = [\"AllTrusted\"]\n}",
	})
	w.run("plan").has("Newly blocked: " + w.signInsWhere(func(in graphsim.SignIn) bool { return in.User.InFinance && !strings.HasPrefix(in.Address, "192.0.2.") }))
	counts := map[string]int{}
	for _, r := range w.Requests() {
		counts[fmt.Sprint(path.Base(r.Path), " ", r.Status)]++
	}
	delete(counts, "policies 200")
	equal(t, "requests", fmt.Sprint(counts), "map[namedLocations 200:1 plans 200:1 signIns 200:28 signIns 504:2 transitiveMembers 200:1]")
}

func TestWhatGraphWithholdsIsNamed(t *testing.T) {
	w := newWorkspace(t)
	w.configure("sign_in_log_days = 1")
	w.set("%s", policyConfig{users: `included_groups = ["` + graphsim.FinanceGroup + `"]`, control: grant("block"), extra: "max_newly_blocked_users = 10"})
	for want, behaviour := range map[string]graphsim.Behaviour{
		"needs the permission AuditLog.Read.All":    {Denied: []string{"AuditLog.Read.All"}},
		"needs the permission GroupMember.Read.All": {Denied: []string{"GroupMember.Read.All"}},
		"P1 or P2 licence":                          {NoLicence: true},
		"Graph answered 504":                        {WidestSignInQuery: time.Second},
	} {
		w.SetBehaviour(behaviour)
		w.fails("plan").has(want)
	}
	w.SetBehaviour(graphsim.Behaviour{})
	w.run("plan")
	w.configure("sign_in_log_days = 31")
	w.fails("validate").has("between 1 and 30")
}
