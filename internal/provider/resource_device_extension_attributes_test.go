package provider

import (
	"fmt"
	"testing"
	"time"

	"terraform-provider-entra/internal/graphsim"
)

const tagsAddress = "entra_device_extension_attributes.t"

func tagsConfig(idName, id, attributes string) string {
	return fmt.Sprintf("resource \"entra_device_extension_attributes\" \"t\" {\n%s = %q\nattributes = { %s }\n}\n", idName, id, attributes)
}

func (w *workspace) wantTags(index int, want ...string) {
	w.t.Helper()
	tags := w.Tags(index)
	equal(w.t, "tags", fmt.Sprintf("%q", tags[:len(want)]), fmt.Sprintf("%q", want))
}

func TestTagsOwnOnlyTheirKeys(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{NullKeepsTag: true, Lag: 5 * time.Second, LagAlternate: true})
	d := w.Device(saw)
	w.set("%s", tagsConfig("device_id", d.DeviceID, `extensionAttribute2 = "a \"b\"", extensionAttribute3 = "c"`))
	w.apply().lacks("Warning")
	w.wantTags(saw, "SAW", `a "b"`, "c")
	w.set("%s", tagsConfig("object_id", d.ID, `extensionAttribute2 = "changed", extensionAttribute4 = ""`))
	w.apply().has("1 changed")
	w.wantTags(saw, "SAW", "changed", "")

	w.SetTag(saw, "extensionAttribute2", "")
	w.SetTag(saw, "extensionAttribute4", "drift")
	w.clock.Advance(time.Minute)
	w.apply().has("1 changed")
	w.wantTags(saw, "SAW", "changed", "", "")

	w.set("%s", tagsConfig("device_id", w.Device(byod).DeviceID, `extensionAttribute2 = "changed"`))
	w.apply().has("must be replaced", "Conditional Access cannot see the extension attributes of BYOD-0008")
	w.wantTags(saw, "SAW", "")
	w.run("destroy", "-auto-approve")
	w.wantTags(byod, "", "")
}

func TestImportedTagsAreNotClearedUnasked(t *testing.T) {
	w := newWorkspace(t)
	w.SetTag(saw, "extensionAttribute2", "theirs")
	w.set("%s", tagsConfig("device_id", w.Device(saw).DeviceID, `extensionAttribute1 = "SAW"`))
	for _, id := range []string{w.Device(saw).ID, w.Device(saw).DeviceID} {
		w.run("import", tagsAddress, id)
		w.apply().has("extensionAttribute2 came with the import")
		w.run("state", "rm", tagsAddress)
	}
	w.run("import", tagsAddress, w.Device(saw).ID+"/extensionAttribute1")
	w.settled()
	w.run("destroy", "-auto-approve")
	w.wantTags(saw, "", "theirs")
}

func TestTagErrors(t *testing.T) {
	w := newWorkspace(t)
	w.SetBehaviour(graphsim.Behaviour{IgnoreTagWrites: true})
	d := w.Device(laptop)
	for want, config := range map[string]string{
		"is not one of extensionAttribute1":  tagsConfig("device_id", d.DeviceID, `extensionAttribute16 = "a"`),
		"holds 1,024":                        tagsConfig("device_id", d.DeviceID, `extensionAttribute1 = format("%1025s", "a")`),
		"is not a GUID":                      tagsConfig("device_id", "x')/../users", ""),
		"The device does not exist":          tagsConfig("device_id", d.ID, ""),
		"extensionAttribute1 did not change": tagsConfig("object_id", d.ID, `extensionAttribute1 = "a"`),
	} {
		w.set("%s", config)
		w.fails("apply", "-auto-approve").has(want)
	}
}
