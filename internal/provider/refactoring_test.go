package provider

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

const createFirst = "lifecycle {\ncreate_before_destroy = true\n}"

func TestReplacingAtTheSameTargetWritesNothing(t *testing.T) {
	for name, lifecycle := range map[string]string{"destroy first": "", "create first": createFirst} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			id := w.plant("block", `{}`)
			w.set("%s", w.tagging("t", laptop, "ours", lifecycle)+filterConfig("f", id, "exclude", onlyOurs, "on_destroy = \"disable_policy\"\n"+afterTags+lifecycle))
			w.apply()
			w.Requests()
			w.run("apply", "-auto-approve", "-replace="+filterAddress, "-replace="+tagsAddress).has("2 added, 0 changed, 2 destroyed")
			w.run("taint", filterAddress)
			w.run("taint", tagsAddress)
			w.apply().has("2 added, 0 changed, 2 destroyed")
			w.wantNoWrites()
			w.run("destroy", "-auto-approve")
			equal(t, "after a real destroy", graphsim.JSON(w.Policy(id), "state")+w.Tags(laptop)[4], `"disabled"`)
		})
	}
}

func TestReplacingWithAChangeWritesAsAnUpdateDoes(t *testing.T) {
	w := newWorkspace(t)
	id, device := w.plant("block", `{}`), w.Device(laptop).DeviceID
	w.set("%s", tagsConfig("device_id", device, `extensionAttribute5 = "a"`)+filterConfig("f", id, "exclude", sawRule, afterTags))
	w.apply()
	w.set("%s", tagsConfig("device_id", device, `extensionAttribute6 = "b"`)+filterConfig("f", id, "exclude", compliantRule, afterTags))
	w.Requests()
	w.run("apply", "-auto-approve", "-replace="+filterAddress, "-replace="+tagsAddress)
	equal(t, "writes", strings.Join(w.writes(), "\n"), `PATCH {"extensionAttributes":{"extensionAttribute5":null,"extensionAttribute6":"b"}}`+"\nPATCH "+withFilter("exclude", compliantRule))
	w.settled()
}

func TestAnUnknownTargetIsAnUpdate(t *testing.T) {
	w := newWorkspace(t)
	first, second := w.plant("block", `{}`), w.plant("mfa", `{}`)
	set := func(version int, policyID string, device int) {
		w.set("%s", fmt.Sprintf("resource \"terraform_data\" \"ids\" { input = { version = %d, policy = %q, device = %q } }\n", version, policyID, w.Device(device).DeviceID)+
			strings.NewReplacer(`"POLICY"`, "terraform_data.ids.output.policy", `"DEVICE"`, "terraform_data.ids.output.device").Replace(
				filterConfig("f", "POLICY", "exclude", onlyOurs, `on_destroy = "disable_policy"`)+tagsConfig("device_id", "DEVICE", `extensionAttribute5 = "ours"`)))
	}
	set(1, first, laptop)
	w.apply()
	set(2, first, laptop)
	w.Requests()
	w.fails("plan", "-replace="+filterAddress, "-replace="+tagsAddress).has("while its policy_id is not known", "while its device is not known", "-target")
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 403, Method: "GET", Path: "/policies", Times: 1000})
	w.fails("plan", "-refresh=false", "-replace="+filterAddress).has("Cannot replace the device filter", "403")
	w.Inject()
	w.apply()
	w.wantNoWrites()

	set(3, second, saw)
	w.apply()
	equal(t, "the first policy", graphsim.JSON(w.Policy(first), "state"), `"disabled"`)
	equal(t, "the second", graphsim.JSON(w.Policy(second), "conditions.devices.deviceFilter.mode"), `"exclude"`)
	equal(t, "tags", w.Tags(laptop)[4]+"/"+w.Tags(saw)[4], "/ours")
}

func TestANewAddressNeedsAMovedBlockWhereItMatters(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("block", `{}`)
	set := func(tag, filter string) {
		w.set("%s", w.tagging(tag, laptop, "ours", "")+filterConfig(filter, id, "exclude", onlyOurs, `on_destroy = "remove"`))
	}
	set("t", "f")
	w.apply()
	w.Requests()
	set("renamed", "f")
	w.fails("plan").has("One resource gives up extensionAttribute5 of device", "moved block")
	set("t", "renamed")
	w.fails("plan").has("One resource gives up the device filter", "moved block")
	w.write("moved.tf", "moved {\nfrom = "+filterAddress+"\nto = "+filterType+".renamed\n}")
	w.apply()
	w.wantNoWrites()

	w.EditPolicy(id, `{"state":"disabled"}`)
	w.clock.Advance(time.Hour)
	w.SetBehaviour(graphsim.Behaviour{Lag: 10 * time.Second})
	for _, label := range []string{"a", "b", "c", "d"} {
		w.clock.Advance(time.Minute)
		set(label, "renamed")
		w.run("apply", "-auto-approve").has("Warning: One resource gives up")
		equal(t, "a tag that no enabled policy tests", w.Tags(laptop)[4], "ours")
	}
}

func TestReplacingAPolicyDoesNotDropItsFilter(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{control: grant("block"), extra: ignoreDevices}.String()+filterOnOurPolicy("exclude", sawRule))
	w.apply()
	const refusal = "would be enabled without its device filter"
	w.fails("plan", "-replace="+policyAddress).has(refusal)
	w.run("taint", policyAddress)
	w.fails("plan").has(refusal, "untaint")

	config := policyConfig{control: grant("block"), extra: ignoreDevices}.String() + filterOnOurPolicy("exclude", sawRule)
	w.set("%s", `resource "terraform_data" "s" { input = "enabled" }`+"\n"+strings.Replace(config, `"enabled"`, "terraform_data.s.output", 1))
	w.fails("plan").has(refusal)
}

func TestRemovingAWholeModule(t *testing.T) {
	w := newWorkspace(t)
	must(t, os.Mkdir(filepath.Join(w.dir, "m"), 0o700))
	w.write("m/main.tf", requirements()+w.tagging("t", laptop, "ours", "")+
		policyConfig{users: everyUser, control: grant("block"), rule: onlyOurs, extra: afterTags + w.protecting(laptop)}.String())
	w.set(`module "m" { source = "./m" }`)
	w.run("get")
	w.apply()
	w.set("")
	w.apply().has("2 destroyed")
}

func TestOneKeyHasOneOwner(t *testing.T) {
	w := newWorkspace(t)
	byObject := strings.Replace(tagsConfig("object_id", w.Device(laptop).ID, `extensionAttribute5 = "ours"`), `"t"`, `"u"`, 1)
	w.set("%s", w.tagging("t", laptop, "ours", "")+byObject)
	w.fails("plan").has("Error: Two resources manage extensionAttribute5 of device")

	// A configuration that has come to have two still plans.
	w.set("%s", w.tagging("t", laptop, "ours", ""))
	w.apply()
	w.set("%s", w.tagging("t", laptop, "ours", "")+byObject)
	w.run("import", tagsType+".u", w.Device(laptop).ID+"/extensionAttribute5")
	w.settled().has("Warning: Two resources manage")
	w.set("%s", byObject)
	w.fails("plan").has("would clear what the second keeps", "removed block")
}

func TestForeignValuesAreNamedAndKept(t *testing.T) {
	w := newWorkspace(t)
	w.SetTag(laptop, "extensionAttribute5", "theirs")
	w.set("%s", w.tagging("t", laptop, "ours", ""))
	w.apply().has("Overwriting extensionAttribute5", `It is "theirs"`)
	w.clock.Advance(time.Minute)
	w.SetTag(laptop, "extensionAttribute5", "theirs again")
	w.run("apply", "-refresh-only", "-auto-approve")
	w.run("destroy", "-auto-approve").has("not this resource's to clear")
	equal(t, "tag", w.Tags(laptop)[4], "theirs again")

	w.run("import", tagsAddress, w.Device(laptop).ID)
	w.run("destroy", "-auto-approve").has("came with the import")
	equal(t, "tag", w.Tags(laptop)[4], "theirs again")
}

func TestCreateBeforeDestroyNeedsNoOnDestroy(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", w.tagging("t", laptop, "ours", createFirst)+filterConfig("f", w.plant("block", `{}`), "exclude", onlyOurs, afterTags+createFirst))
	w.apply()
	w.Requests()
	w.run("apply", "-auto-approve", "-replace="+filterAddress, "-replace="+tagsAddress).has("2 added, 0 changed, 2 destroyed").lacks("enters scope")
	w.wantNoWrites()
}

func TestAFailedReplacementCanBeTriedAgain(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("block", `{}`)
	w.set("%s", filterConfig("f", id, "exclude", sawRule, ""))
	w.apply()
	w.set("%s", filterConfig("f", id, "exclude", onlyOurs, ""))
	w.run("plan", "-out=replace", "-replace="+filterAddress)
	w.EditPolicy(id, noExclusions)
	w.clock.Advance(time.Hour)
	w.fails("apply", "replace").has(locksOut)

	w.EditPolicy(id, `{"conditions":{"users":{"excludeUsers":["`+adminID+`"]}}}`)
	w.clock.Advance(time.Hour)
	w.apply()
	w.settled()
}

func TestANewAddressWithAnUnknownTargetIsRefused(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("block", `{}`)
	w.set("%s", w.tagging("t", laptop, "ours", "")+filterConfig("f", id, "exclude", onlyOurs, `on_destroy = "disable_policy"`))
	w.apply()
	w.set("%s", unknownIn(w.tagging("u", laptop, "ours", ""), w.Device(laptop).DeviceID)+filterConfig("f", id, "exclude", onlyOurs, `on_destroy = "disable_policy"`))
	w.fails("plan").has(`gives up extensionAttribute5 = "ours" and another may have it`, "moved block")
	w.set("%s", w.tagging("t", laptop, "ours", "")+unknownIn(filterConfig("g", id, "exclude", onlyOurs, `on_destroy = "disable_policy"`), id))
	w.fails("plan").has("gives up the device filter", "another may have it")
}

func TestRenamingAPolicyDoesNotDropItsFilter(t *testing.T) {
	w := newWorkspace(t)
	config := policyConfig{control: grant("block"), extra: ignoreDevices}.String() + filterOnOurPolicy("exclude", sawRule)
	w.set("%s", config)
	w.apply().has("applies to every device from its creation until the filter is written")
	w.set("%s", strings.NewReplacer(`"p"`, `"a"`, ".p.", ".a.").Replace(config))
	w.fails("plan", "-refresh=false").has("would be enabled without its device filter", "moved block")
	w.set("%s", strings.NewReplacer(`"p"`, `"a"`, ".p.", ".a.", `"Ours"`, `"Renamed"`).Replace(config))
	w.fails("plan").has("would be enabled without its device filter", "moved block")
}

// guardedPair is our policy with a filter resource that has guards.
func (w *workspace) guardedPair(policyExtra, rule string) string {
	filter := filterConfig("f", "ID", "exclude", rule, "max_newly_out_of_scope = 0\n"+w.protecting(saw))
	return policyConfig{extra: policyExtra}.String() + strings.Replace(filter, `"ID"`, policyAddress+".id", 1)
}

func TestAFilterAndItsGuardsFollowAReplacedPolicy(t *testing.T) {
	for name, lifecycle := range map[string]string{"destroy first": ignoreDevices, "create first": strings.Replace(ignoreDevices, "{", "{\ncreate_before_destroy = true", 1)} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.set("%s", w.guardedPair(lifecycle, sawRule))
			w.run("apply", "-auto-approve")
			w.run("apply", "-auto-approve", "-replace="+policyAddress)
			w.settled()
			w.onlyPolicy(t)

			w.set("%s", w.guardedPair(lifecycle, sawRule+" -or "+compliantRule))
			w.fails("plan", "-replace="+policyAddress).has("max_newly_out_of_scope stops")
		})
	}
}

func TestASuccessorGetsTheOldFilterIfTheNewOneIsRefused(t *testing.T) {
	const narrower = sawRule + ` -and device.model -ne "none"`
	for name, label := range map[string]string{"the filter moves": "f", "the filter is created": "g"} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			set := func(label, rule string) {
				w.set("%s", strings.Replace(w.guardedPair(ignoreDevices, rule), `"f" {`, `"`+label+`" {`+"\non_destroy = \"keep\"", 1))
			}
			set("f", sawRule)
			w.run("apply", "-auto-approve")

			set(label, narrower)
			w.run("plan", "-out=saved", "-replace="+policyAddress)
			w.SetBehaviour(graphsim.Behaviour{Denied: []string{"Device.Read.All"}})
			w.fails("apply", "saved").has("cannot be checked", "has been given the filter").lacks(nothingWritten)
			_, p := w.onlyPolicy(t)
			equal(t, "the rule", graphsim.JSON(p, rulePathJSON), fmt.Sprintf("%q", sawRule))

			w.SetBehaviour(graphsim.Behaviour{})
			w.apply()
		})
	}
}

func TestANewPolicyIsNotLeftBareByAGuardOrByOneFailure(t *testing.T) {
	w := newWorkspace(t)
	hasItsFilter := func(when string) {
		_, p := w.onlyPolicy(t)
		equal(t, "the rule "+when, graphsim.JSON(p, rulePathJSON), fmt.Sprintf("%q", sawRule))
	}
	w.set("%s", w.guardedPair(ignoreDevices, sawRule))
	w.SetBehaviour(graphsim.Behaviour{Denied: []string{"Device.Read.All"}})
	w.run("plan", "-out=saved").has("protected_device_ids", "Device.Read.All")
	w.fails("apply", "saved").has("cannot be checked", "has been given the filter")
	hasItsFilter("after a refusal")

	w.SetBehaviour(graphsim.Behaviour{})
	w.apply()
	w.Inject(graphsim.Fault{Kind: graphsim.FaultStatus, Status: 400, Method: "PATCH"})
	w.fails("apply", "-auto-approve", "-replace="+policyAddress).has("has been given the filter")
	hasItsFilter("after a failure")
	w.settled()
}

func TestANamesakesSettingsDoNotStopAReplacement(t *testing.T) {
	w := newWorkspace(t)
	other := policyConfig{label: "other", rule: compliantRule}.String()
	w.set("%s", other)
	w.run("apply", "-auto-approve")
	id, _ := w.onlyPolicy(t)
	w.EditPolicy(id, `{"description":"Why"}`)
	w.clock.Advance(time.Hour)

	w.set("%s", other+policyConfig{rule: sawRule, control: grant("compliantDevice")}.String())
	w.run("apply", "-auto-approve")
	w.set("%s", other+policyConfig{rule: sawRule}.String())
	w.run("apply", "-auto-approve")
	w.run("apply", "-auto-approve", "-replace="+policyAddress)
	w.set("%s", other+policyConfig{label: "renamed", rule: sawRule}.String())
	w.run("apply", "-auto-approve")
	equal(t, "policies", len(w.Policies()), 2)
}

func TestARenameUnderANewNameLosesNoSetting(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", policyConfig{})
	w.run("apply", "-auto-approve")
	id, _ := w.onlyPolicy(t)
	w.EditPolicy(id, `{"description":"Why","sessionControls":{"secureSignInSession":{"isEnabled":true}}}`)
	w.clock.Advance(time.Hour)

	w.set("%s", policyConfig{label: "renamed", name: "Renamed"})
	w.fails("plan").has("would lose some of it", "description", "token protection")
	w.set("%s", policyConfig{label: "other", name: "Other", control: grant("compliantDevice")})
	w.run("plan")
}

func TestAnotherTargetIsPreviewed(t *testing.T) {
	w := newWorkspace(t)
	first, second := w.plant("mfa", `{}`), w.plant("mfa", `{"displayName":"Second"}`)
	w.plant("block", withFilter("exclude", onlyOurs))
	w.set("%s", w.tagging("t", laptop, "ours", "")+filterConfig("f", first, "exclude", sawRule, ""))
	w.apply()
	w.set("%s", w.tagging("t", saw, "ours", "")+filterConfig("f", second, "exclude", sawRule, ""))
	w.run("plan").has("must be replaced", `preview: "Second"`, "the device enters scope", "the device leaves scope")
}
