package planfile

import (
	"maps"
	"strings"
	"testing"

	"terraform-provider-entra/internal/graphsim"
	"terraform-provider-entra/internal/provider"
)

func TestTheGuardsInAReview(t *testing.T) {
	const saw, compliant = `device.extensionAttribute1 -eq "SAW"`, "device.isCompliant -eq True"
	sim := func() *graphsim.Server { return graphsim.New(graphsim.Config{Seed: 1, Devices: 20}) }
	laptop := sim().Device(0).DeviceID
	block := func(more settings) settings {
		s := settings{controls: list("block")}
		maps.Copy(s, more)
		return s
	}
	sparing := func(userID string) settings { return block(settings{"conditions.users.excluded_users": list(userID)}) }
	limited := func(text string) object {
		f := filterOn(someID, text)
		f["max_newly_out_of_scope"] = 0
		return f
	}
	unknownTag := marked(changeOf(provider.TagsType, "t", nil, object{"device_id": laptop}), "after_unknown", "attributes")

	for name, c := range map[string]struct {
		changes         []object
		signedIn, alone string
	}{
		"a lock-out, once":               {[]object{edit(1, nil, block(nil))}, "error lockout", "error lockout"},
		"two that each lock out":         {[]object{edit(1, nil, block(nil)), edit(2, nil, block(nil))}, "error lockout", "error lockout"},
		"beside an unknown tag":          {[]object{edit(1, nil, block(nil)), edit(2, nil, block(settings{mode: "include", rule: saw})), unknownTag}, "error lockout", "error lockout"},
		"a real account":                 {[]object{edit(1, nil, sparing(graphsim.BreakGlassUser))}, "", ""},
		"a mistyped one":                 {[]object{edit(1, nil, sparing(someID))}, "lockout", ""},
		"a limit, and an unread policy":  {[]object{changeOf(provider.FilterType, "f", limited(saw), limited(compliant))}, "unchecked, unchecked", "unchecked"},
		"a service that the portals use": {[]object{edit(1, nil, block(settings{"conditions.applications.included_applications": list("Office365")}))}, "lockout", "lockout"},
	} {
		inTenant := resultOf(t, reviewIn(t, signedIn(t, sim(), graphsim.Token), planOf(t, c.changes...)))
		for _, r := range []struct {
			result
			want string
		}{{inTenant, c.signedIn}, {reviewAlone(t, c.changes...), c.alone}} {
			if got := r.guardCodes(); got != r.want || strings.Contains(r.markdown, "allow") {
				t.Errorf("%s: got %q, want %q\n%s", name, got, r.want, r.markdown)
			}
		}
	}
}

func (r result) guardCodes() string {
	var codes []string
	for code := range strings.SplitSeq(r.codes(), ", ") {
		if strings.HasSuffix(code, "lockout") || strings.HasSuffix(code, "unchecked") {
			codes = append(codes, code)
		}
	}
	return strings.Join(codes, ", ")
}
