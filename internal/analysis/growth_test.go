package analysis

import (
	"testing"

	"terraform-provider-entra/internal/access"
	"terraform-provider-entra/internal/fake"
)

func TestGrowth(t *testing.T) {
	const logAnalytics = "ca7f3f0b-7d91-482c-8e09-c5d840d0eac5"
	// Each second policy asks more than the first, and the first no more than the second.
	for _, c := range []struct {
		first, second string
		want          Growth
	}{
		{"mfa; groups sales", "mfa", Growth{Users: true}},
		{"mfa; users All -ana", "mfa; users All -None", Growth{Users: true}},
		{"none; groups sales", "none", Growth{Users: true}},
		{"mfa; apps All -payroll", "mfa", Growth{Applications: true}},
		{"mfa; apps exchange", "mfa; apps Office365", Growth{Applications: true}},
		{"mfa; apps All -Office365", "mfa; apps All -exchange", Growth{Applications: true}},
		{"mfa; platforms iOS; risks high", "mfa", Growth{OtherConditions: true}},
		{"mfa; unmodelled conditions.times", "mfa", Growth{OtherConditions: true}},
		{"none", "mfa", Growth{Controls: true}},
		{"mfa", "block", Growth{Controls: true}},
		{"mfa", "multifactor", Growth{Controls: true}},
		{"passwordless", "phishing", Growth{Controls: true}},
		{"mfa compliantDevice", "mfa", Growth{Controls: true}},
		{"mfa", "AND mfa compliantDevice", Growth{Controls: true}},
		{"mfa; apps azure", "mfa; apps azure " + logAnalytics, Growth{}},
		{"mfa; state disabled", "mfa; exclude device.isCompliant -eq True", Growth{}},
	} {
		first, second := fake.Policy("P: "+c.first), fake.Policy("P: "+c.second)
		if got, back := GrowthOf(first, second), GrowthOf(second, first); got != c.want || back != (Growth{}) {
			t.Errorf("%s to %s: got %+v, and back %+v", c.first, c.second, got, back)
		}
	}

	if got := GrowthOf(fake.Policy("P: mfa"), fake.Policy("P: mfa; flows deviceCodeFlow")); got != (Growth{DeviceRegistration: true}) {
		t.Errorf("a flow condition: got %+v", got)
	}
}

func TestMayCloseCountsEveryReading(t *testing.T) {
	notSAW := fake.Policies(`P: block; include device.extensionAttribute1 -ne "SAW"`)
	exceptSAW := fake.Policies(`P: block; exclude device.extensionAttribute1 -eq "SAW"`)
	if !MayClose(notSAW, exceptSAW) || MayClose(exceptSAW, notSAW) {
		t.Error("a device whose tags are hidden may escape the first, and never escapes the second")
	}
}

func TestASearchOutOfBudgetFindsNothingAndSaysSo(t *testing.T) {
	portal := access.SignIn{ApplicationID: access.AzurePortal}
	s := newSearch(nil, fake.Policies("P: block; groups sales"), 1, []access.SignIn{portal})
	if _, found := s.WayIn(Question{Side: After, Attempt: Attempt{SignIn: portal, GroupsAreOpen: true}}); found || !s.IsUndecided() {
		t.Errorf("found %t, undecided %t", found, s.IsUndecided())
	}
}
