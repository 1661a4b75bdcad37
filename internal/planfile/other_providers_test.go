package planfile

import (
	"testing"

	"terraform-provider-entra/internal/provider"
)

func TestWhatIsNotReviewedIsNamed(t *testing.T) {
	const policy365 = "microsoft365_graph_beta_identity_and_access_conditional_access_policy"
	msgraph := func(url string) object { return changeOf("msgraph_resource", "r", nil, object{"url": url}) }
	for name, c := range map[string]struct {
		change object
		want   string
	}{
		"microsoft365's policy": {changeOf(policy365, "p", object{"state": "enabled"}, nil), "undecided: unchecked"},
		"one that stays":        {stays(policy365, object{"state": "enabled"}), "no changes"},
		"msgraph's policy":      {msgraph("identity/conditionalAccess/policies"), "undecided: unchecked"},
		"msgraph's strength":    {msgraph("policies/authenticationStrengthPolicies"), "undecided: unchecked"},
		"msgraph's member":      {msgraph("groups/" + sales + "/members/$ref"), "undecided: unchecked"},
		"one of another group":  {msgraph("groups/" + support + "/members/$ref"), "no changes"},
		"msgraph's application": {msgraph("applications"), "no changes"},
		"microsoft365's member": {changeOf("microsoft365_graph_beta_groups_group_member_assignment", "m", nil, object{"group_id": sales}), "undecided: unchecked"},
		"a resource group":      {changeOf("azurerm_resource_group", "g", nil, object{"id": sales}), "no changes"},
	} {
		r := reviewAlone(t, standing(1, butSales), c.change)
		if r.told() != c.want || (len(r.Access.NotJudged) == 1) != (c.want != "no changes") {
			t.Errorf("%s: got %q\n%s", name, r.told(), r.markdown)
		}
	}
}

func TestWhatIsForgottenStaysEnforced(t *testing.T) {
	moved := withActions(edit(1, asIs, nil), "forget")
	moved["previous_address"] = provider.AzureADType + ".old"
	successor := plus(plus(butSales, "display_name", "New"), controls, list("compliantDevice"))
	for name, c := range map[string]struct {
		changes []object
		want    string
	}{
		"moved, and then removed":       {[]object{moved}, "same"},
		"forgotten, and created":        {[]object{withActions(edit(1, asIs, successor), "forget", "create")}, "stricter"},
		"created, and forgotten":        {[]object{withActions(edit(1, asIs, plus(butSales, "display_name", "New")), "create", "forget")}, "same"},
		"a location that is made again": {[]object{standing(1, outside(office)), withActions(place(network(office, false, officeRange), network(branch, false)), "forget", "create")}, "same"},
	} {
		r := reviewAlone(t, c.changes...)
		if got := r.Access.Relation; got != c.want || len(r.Access.Opened) > 0 {
			t.Errorf("%s: got %q\n%s", name, got, r.markdown)
		}
	}
}

func TestAPolicyThatOnlyTheStateHasCounts(t *testing.T) {
	state := []object{{"address": provider.AzureADType + ".p", "type": provider.AzureADType, "values": mfaWith(1, butSales)}}
	more := object{"prior_state": object{"values": object{"root_module": object{"child_modules": []object{{"resources": state}}}}}}
	if r := resultOf(t, reviewIn(t, withoutCredentials(), planWith(t, more, joinsGroup(sales, ana)))); r.told() != "weaker: access-weakened" {
		t.Error(r.markdown)
	}
}
