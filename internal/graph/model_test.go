package graph

import (
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/microsoft/kiota-abstractions-go/serialization"
	"github.com/microsoftgraph/msgraph-sdk-go/models"

	"terraform-provider-entra/internal/devicefilter"
	"terraform-provider-entra/internal/policy"
)

// A new SDK with a new property fails here, until the model has it or the reason is written down.
func TestModelHasEveryPropertyOfTheSDK(t *testing.T) {
	type sdk = []serialization.Parsable
	for model, c := range map[reflect.Type]struct {
		theirs  sdk
		leftOut string
	}{
		// The id and the times are read apart. A description is reported as unmanaged, and a templateId only says where the policy came from.
		reflect.TypeFor[policy.Policy]():              {sdk{models.NewConditionalAccessPolicy()}, "id createdDateTime modifiedDateTime deletedDateTime description templateId"},
		reflect.TypeFor[policy.Conditions]():          {theirs: sdk{models.NewConditionalAccessConditionSet()}},
		reflect.TypeFor[policy.Users]():               {theirs: sdk{models.NewConditionalAccessUsers()}},
		reflect.TypeFor[policy.Guests]():              {theirs: sdk{models.NewConditionalAccessGuestsOrExternalUsers()}},
		reflect.TypeFor[policy.Tenants]():             {theirs: sdk{models.NewConditionalAccessEnumeratedExternalTenants(), models.NewConditionalAccessAllExternalTenants()}},
		reflect.TypeFor[policy.Applications]():        {theirs: sdk{models.NewConditionalAccessApplications()}},
		reflect.TypeFor[policy.ClientApplications]():  {theirs: sdk{models.NewConditionalAccessClientApplications()}},
		reflect.TypeFor[policy.Platforms]():           {theirs: sdk{models.NewConditionalAccessPlatforms()}},
		reflect.TypeFor[policy.Locations]():           {theirs: sdk{models.NewConditionalAccessLocations()}},
		reflect.TypeFor[policy.Devices]():             {theirs: sdk{models.NewConditionalAccessDevices()}},
		reflect.TypeFor[devicefilter.Filter]():        {theirs: sdk{models.NewConditionalAccessFilter()}},
		reflect.TypeFor[policy.AuthenticationFlows](): {theirs: sdk{models.NewConditionalAccessAuthenticationFlows()}},
		reflect.TypeFor[policy.GrantControls]():       {theirs: sdk{models.NewConditionalAccessGrantControls()}},
		reflect.TypeFor[policy.SessionControls]():     {theirs: sdk{models.NewConditionalAccessSessionControls()}},
		reflect.TypeFor[policy.SessionControl](): {theirs: sdk{
			models.NewApplicationEnforcedRestrictionsSessionControl(), models.NewCloudAppSecuritySessionControl(), models.NewPersistentBrowserSessionControl(),
			models.NewSignInFrequencySessionControl(), models.NewSecureSignInSessionControl(),
		}},
	} {
		ours, theirs := append(strings.Fields(c.leftOut), "@odata.type"), []string(nil)
		for field := range model.Fields() {
			if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); name != "" && name != "-" {
				ours = append(ours, name)
			}
		}
		for _, m := range c.theirs {
			theirs = slices.AppendSeq(theirs, maps.Keys(m.GetFieldDeserializers()))
		}
		sorted := func(names []string) []string { return slices.Compact(slices.Sorted(slices.Values(names))) }
		if !slices.Equal(sorted(ours), sorted(theirs)) {
			t.Errorf("%s has %s, and the SDK %s", model, sorted(ours), sorted(theirs))
		}
	}
}

func TestModelHasEveryEnumValueOfTheSDK(t *testing.T) {
	for _, c := range []struct {
		ours   []string
		theirs func(int) string
	}{
		{policy.States, func(i int) string { return models.ConditionalAccessPolicyState(i).String() }},
		{policy.ClientAppTypes, func(i int) string { return models.ConditionalAccessClientApp(i).String() }},
		{policy.PlatformNames, func(i int) string { return models.ConditionalAccessDevicePlatform(i).String() }},
		{policy.RiskLevels, func(i int) string { return models.RiskLevel(i).String() }},
		{policy.BuiltInControls, func(i int) string { return models.ConditionalAccessGrantControl(i).String() }},
		{policy.CloudAppSecurityTypes, func(i int) string { return models.CloudAppSecuritySessionControlType(i).String() }},
	} {
		var theirs []string
		func() {
			defer func() { _ = recover() }() // the SDK panics past its last value
			for i := 0; ; i++ {
				theirs = append(theirs, c.theirs(i))
			}
		}()
		theirs = slices.DeleteFunc(theirs, func(value string) bool { return value == "unknownFutureValue" })
		if !slices.Equal(slices.Sorted(slices.Values(c.ours)), slices.Sorted(slices.Values(theirs))) {
			t.Errorf("we have %s, and the SDK %s", c.ours, theirs)
		}
	}
}
