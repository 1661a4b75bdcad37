package devicefilter

import "testing"

func device(values map[Attribute]string) *Device {
	d := &Device{}
	for a, text := range values {
		d.Set(a, text)
	}
	return d
}

// Microsoft's table: polarity by registration state by kind of attribute.
func TestDocumentedBehaviour(t *testing.T) {
	registered := func(a Attribute, text string) *Device {
		return device(map[Attribute]string{Model: "A", ExtensionAttribute1: "A", a: text})
	}
	retired := registered(MDMAppID, intuneAppIDs[0])
	retired.IsManaged = new(false)
	rules := []string{
		`device.model -eq "a"`, `device.model -ne "a"`,
		`device.extensionAttribute1 -eq "a"`, `device.extensionAttribute1 -ne "a"`,
	}
	seen, hidden := [4]bool{true, false, true, false}, [4]bool{true, false, false, true}
	for name, c := range map[string]struct {
		device *Device
		want   [4]bool
	}{
		"unregistered":          {nil, [4]bool{false, true, false, true}},
		"only registered":       {registered(TrustType, "Workplace"), hidden},
		"only Entra joined":     {registered(TrustType, "AzureAd"), hidden},
		"another MDM":           {registered(MDMAppID, someGUID), hidden},
		"retired from Intune":   {retired, hidden},
		"hybrid joined":         {registered(TrustType, "ServerAd"), seen},
		"compliant":             {registered(IsCompliant, "True"), seen},
		"managed by Intune":     {registered(MDMAppID, "0000000A-0000-0000-C000-000000000000"), seen},
		"co-managed":            {registered(MDMAppID, "54b943f8-d761-4f8d-951e-9cea1846db5a"), seen},
		"reported noncompliant": {registered(IsCompliant, "False"), hidden},
	} {
		for i, rule := range rules {
			if got := mustParse(t, rule).Matches(c.device); got != c.want[i] {
				t.Errorf("%s: %s is %t", name, rule, got)
			}
		}
	}
}

func TestOperators(t *testing.T) {
	d := device(map[Attribute]string{Model: "Surface Pro Ä"})
	d.Set(SystemLabels, "CloudPC", "MultiUser")
	for rule, want := range map[string]bool{
		`device.model -startsWith "SURF"`:                                          true,
		`device.model -notStartsWith "Pro"`:                                        true,
		`device.model -endsWith "ä"`:                                               true,
		`device.model -notEndsWith "ä"`:                                            false,
		`device.model -contains "ce p"`:                                            true,
		`device.model -in ["Surface", "surface pro ä"]`:                            true,
		`device.model -notIn ["Surface"]`:                                          true,
		`device.systemLabels -contains "multiuser"`:                                true,
		`device.systemLabels -contains "Cloud"`:                                    false,
		`device.physicalIds -notContains "x"`:                                      true,
		`device.manufacturer -eq null`:                                             true,
		`device.model -eq null`:                                                    false,
		`device.isCompliant -eq False`:                                             false,
		`device.isCompliant -ne False`:                                             true,
		`device.model -ne "x" -or device.model -ne "y" -and device.model -eq "z"`:  true,
		`-not device.model -eq "x" -and device.model -eq "z"`:                      false,
		`(device.model -ne "x" -or device.model -ne "y") -and device.model -eq ""`: false,
	} {
		if got := mustParse(t, rule).Matches(d); got != want {
			t.Errorf("%s is %t", rule, got)
		}
	}
}

func TestOtherReadings(t *testing.T) {
	d := device(map[Attribute]string{TrustType: "Workplace"})
	if mustParse(t, `device.extensionAttribute1 -ne "a"`).MatchesUnder(d, Reading{HiddenNeverMatches: true}) {
		t.Error("a negative operator matched a hidden attribute")
	}
	if !mustParse(t, `device.isCompliant -eq False`).MatchesUnder(d, Reading{NullIsNoncompliant: true}) {
		t.Error("null did not count as False")
	}
}
