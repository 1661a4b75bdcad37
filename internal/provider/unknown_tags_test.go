package provider

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

// unknownIn makes one quoted value of a configuration unknown until apply.
func unknownIn(config, value string) string {
	return fmt.Sprintf("resource \"terraform_data\" \"late\" { input = %q }\n", value) + strings.ReplaceAll(config, `"`+value+`"`, "terraform_data.late.output")
}

const unknownMap = "resource \"terraform_data\" \"map\" { input = { extensionAttribute5 = %q } }\n" +
	"resource \"" + tagsType + "\" \"t\" {\ndevice_id = %q\nattributes = terraform_data.map.output\n}\n"

func TestAnUnchangedPolicyAllowsForUnknownTags(t *testing.T) {
	for name, order := range map[string][2]string{"tag first": {afterTags, ""}, "policy first": {"", "depends_on = [" + policyAddress + "]"}} {
		t.Run(name, func(t *testing.T) {
			w := newWorkspace(t)
			w.SetTag(laptop, "extensionAttribute5", "ours")
			guarded := func(guard string) string {
				return policyConfig{control: grant("block"), rule: onlyOurs, extra: order[0] + guard}.String()
			}
			w.set("%s", policyConfig{control: grant("block"), rule: onlyOurs, extra: w.protecting(laptop)})
			w.apply()

			late := func(value string) string {
				return unknownIn(w.tagging("t", saw, value, order[1]), w.Device(saw).DeviceID)
			}
			w.set("%s", guarded(w.protecting(laptop))+late("other"))
			w.fails("plan").has("protected_device_ids stops", "which could be this one", "-target")
			w.set("%s", guarded(w.protecting(laptop))+fmt.Sprintf(unknownMap, "other", w.Device(laptop).DeviceID))
			w.fails("plan").has("protected_device_ids stops", "not known until apply")
			w.set("%s", guarded("max_newly_out_of_scope = 0")+late("ours"))
			w.fails("plan").has("cannot be checked", "max_newly_out_of_scope")
			w.set("%s", guarded(w.protecting(laptop)+"\nmax_newly_out_of_scope = 1")+late("ours"))
			w.apply().has("a device that is not known yet")
		})
	}
}

func TestAFirstApplyMayHaveAnUnknownMap(t *testing.T) {
	w := newWorkspace(t)
	w.set("%s", fmt.Sprintf(unknownMap, "ours", w.Device(laptop).DeviceID)+
		policyConfig{users: everyUser, control: grant("block"), rule: onlyOurs, extra: afterTags + w.protecting(laptop)}.String())
	w.apply()
}

func TestAFilterWithAnUnknownPolicyKeepsItsGuards(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("block", `{}`)
	filter := filterConfig("f", id, "exclude", onlyOurs, afterTags+w.protecting(laptop))
	w.set("%s", w.tagging("t", laptop, "ours", "")+filter)
	w.apply()
	w.set("%s", w.tagging("t", laptop, "other", "")+unknownIn(filter, id))
	w.fails("plan").has("protected_device_ids stops")
}

func TestAFilterThatIsReplacedBlindlyIsJudgedInThePlan(t *testing.T) {
	w := newWorkspace(t)
	id := w.plant("mfa", `{}`)
	filter := filterConfig("f", id, "exclude", sawRule, w.protecting(saw))
	w.set("%s", filter)
	w.apply()
	w.set("%s", unknownIn(filter, id))
	w.fails("plan", "-replace="+filterType+".f").has("protected_device_ids stops")
}

func TestAProtectedDeviceThatIsTaggedByObjectIDCanBeSwapped(t *testing.T) {
	w := newWorkspace(t)
	const tags = `resource "` + tagsType + `" "t" {
for_each = toset([%q])
object_id = each.key
attributes = { extensionAttribute5 = "ours" }
}
%s`
	guarded := policyConfig{control: grant("block"), rule: onlyOurs, extra: "protected_device_ids = [for t in " + tagsType + ".t : t.device_id]"}
	for _, device := range []int{laptop, saw} {
		w.set(tags, w.Device(device).ID, guarded)
		w.apply()
	}
	w.run("plan", fmt.Sprintf("-replace=%s.t[%q]", tagsType, w.Device(saw).ID)).has("0 to change")
	equal(t, "the new device's tag", w.Tags(saw)[4], "ours")
}

func TestATagIsNotJudgedByAnOldExport(t *testing.T) {
	w := newWorkspace(t)
	const rule = onlyOurs + ` -or device.extensionAttribute6 -eq "spare"`
	guarded := policyConfig{control: grant("block"), rule: rule, extra: afterTags + w.protecting(laptop)}.String()
	w.set("%s", w.tagging("t", laptop, "ours", "")+guarded)
	w.apply()
	w.write("old.json", fmt.Sprintf(`[{"deviceId":%q,"displayName":"old","trustType":"AzureAD","isCompliant":true,"isManaged":true,"mdmAppId":null,`+
		`"extensionAttributes":{"extensionAttribute6":"spare"}}]`, w.Device(laptop).DeviceID))
	w.configure(fmt.Sprintf("inventory_file = %q", w.dir+"/old.json"))
	w.set("%s", w.tagging("t", laptop, "other", "")+guarded)
	w.fails("plan").has("protected_device_ids stops")
}

func TestADisabledDeviceShowsNoIdentity(t *testing.T) {
	w := newWorkspace(t)
	w.SetTag(laptop, "extensionAttribute5", "ours")
	w.configure(fmt.Sprintf("protected_sign_ins = { admin = { user_id = %q, device_id = %q } }", someGUID, w.Device(laptop).DeviceID))
	w.set("%s", policyConfig{control: grant("block"), rule: onlyOurs})
	w.run("plan")
	w.SetActivity(laptop, graphsim.Activity{Disabled: true})
	w.clock.Advance(time.Hour)
	w.fails("plan").has("protected_sign_ins stops")
}
