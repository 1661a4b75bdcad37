package provider

import (
	"context"
	"fmt"
	"slices"

	"terraform-provider-entra/internal/policy"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"
	"github.com/hashicorp/terraform-plugin-framework-validators/listvalidator"
	"github.com/hashicorp/terraform-plugin-framework-validators/stringvalidator"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/booldefault"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/listdefault"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/planmodifier"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema/setdefault"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/validators"
)

type (
	attributes = map[string]schema.Attribute
	blocks     = map[string]schema.Block
)

// Schema has the blocks and attributes of azuread_conditional_access_policy.
func (*policyResource) Schema(ctx context.Context, _ resource.SchemaRequest, resp *resource.SchemaResponse) {
	resp.Schema = schema.Schema{
		MarkdownDescription: "A whole Conditional Access policy, created in one request so that it never exists without its device filter. " +
			"It takes the blocks and attributes of `azuread_conditional_access_policy`. An update sends only what changed, " +
			"order within a list is no change, an id may be one of azuread's paths such as `/groups/<GUID>`, and fields and enum values that the provider does not know are left in place.",
		Attributes: withGuards(attributes{
			"id":           stableID("`" + string(validators.Policies) + "<GUID>`."),
			"object_id":    stableID("The policy's GUID."),
			"display_name": schema.StringAttribute{Required: true, MarkdownDescription: "The policy's name.", Validators: check(validators.NotBlank)},
			"state":        requiredEnum("Whether the policy is enforced, off, or only reports.", policy.States),
			"unmanaged_settings": schema.ListAttribute{
				Computed: true, ElementType: types.StringType, MarkdownDescription: unmanagedSettingsDoc,
				PlanModifiers: []planmodifier.List{asRefreshed{}},
			},
		}),
		Blocks: blocks{
			"conditions":       conditionsBlock(),
			"grant_controls":   grantControlsBlock(),
			"session_controls": sessionControlsBlock(),
			"timeouts":         timeoutsBlock(ctx),
		},
	}
}

const unmanagedSettingsDoc = "What the policy holds and this provider has no attribute for, as paths in Graph such as `conditions.agents`. " +
	"`what_if` takes a policy with such a condition or grant control to be undecided."

func conditionsBlock() schema.Block {
	return requiredBlock("Which sign-ins the policy applies to.", attributes{
		"client_app_types":              required(enumList("The kinds of client.", policy.ClientAppTypes)),
		"sign_in_risk_levels":           enumList("Sign-in risk levels.", policy.RiskLevels),
		"user_risk_levels":              enumList("User risk levels.", policy.RiskLevels),
		"service_principal_risk_levels": enumList("Service principal risk levels.", policy.RiskLevels),
		"insider_risk_levels":           insiderRiskAttribute(),
		"authentication_flow_transfer_methods": schema.SetAttribute{
			Optional: true, Computed: true, ElementType: types.StringType, Default: setdefault.StaticValue(types.SetValueMust(types.StringType, nil)),
			MarkdownDescription: "Authentication flows. Any of " + codeList(policy.TransferMethods) + ".",
			Validators:          eachOfSet(oneOf(policy.TransferMethods)...),
			PlanModifiers:       []planmodifier.Set{sameMembers{enum: policy.TransferMethods}},
		},
	}, blocks{
		"applications": applicationsBlock(),
		"users":        usersBlock(),
		"devices":      optionalBlock("The device condition.", nil, blocks{"filter": optionalBlock("The device filter.", deviceFilterAttributes(), nil)}),
		"client_applications": optionalBlock("Workload identities.", attributes{
			"included_service_principals": idList("Service principals to include, or `ServicePrincipalsInMyTenant`.", validators.ServicePrincipal),
			"excluded_service_principals": idList("Service principals to exclude.", validators.ServicePrincipal),
		}, blocks{"filter": securityAttributeFilter("service principals")}),
		"locations": optionalBlock("Network locations.", attributes{
			"included_locations": required(idList("Named locations to include, `All` or `AllTrusted`.", validators.Location)),
			"excluded_locations": idList("Named locations to exclude, or `AllTrusted`.", validators.Location),
		}, nil),
		"platforms": optionalBlock("Platforms, as the client reports them.", attributes{
			"included_platforms": required(enumList("Platforms to include.", policy.PlatformNames)),
			"excluded_platforms": enumList("Platforms to exclude.", policy.PlatformNames),
		}, nil),
	})
}

func applicationsBlock() schema.Block {
	return requiredBlock("What is accessed: applications, user actions or authentication contexts.", attributes{
		"included_applications": idList("Application ids to include, `All`, `None`, `Office365` or `MicrosoftAdminPortals`.", validators.Application),
		"excluded_applications": idList("Application ids to exclude.", validators.Application),
		"included_user_actions": idList("`urn:user:registerdevice` or `urn:user:registersecurityinfo`."),
		"included_authentication_context_class_references": stringListAttribute("Authentication contexts, `c1` to `c99`.", nil,
			stringvalidator.RegexMatches(authenticationContext, "must be one of c1 to c99")),
	}, blocks{"filter": securityAttributeFilter("applications")})
}

func usersBlock() schema.Block {
	return requiredBlock("Who signs in. At least one of the `included_` settings is needed.", attributes{
		"included_users":  idList("User ids to include, `All`, `None` or `GuestsOrExternalUsers`.", validators.IncludedUser),
		"excluded_users":  idList("User ids to exclude, such as break-glass accounts, or `GuestsOrExternalUsers`.", validators.ExcludedUser),
		"included_groups": idList("Group ids to include.", validators.Group),
		"excluded_groups": idList("Group ids to exclude.", validators.Group),
		"included_roles":  idList("Template ids of built-in roles to include. Custom and unit-scoped roles are not enforced.", validators.Role),
		"excluded_roles":  idList("Template ids of built-in roles to exclude.", validators.Role),
	}, blocks{
		"included_guests_or_external_users": guestsBlock("include"),
		"excluded_guests_or_external_users": guestsBlock("exclude"),
	})
}

func guestsBlock(verb string) schema.Block {
	const firstOnly = " Graph holds one; as in azuread, further blocks are not sent."
	return block("Guests to "+verb+"."+firstOnly, attributes{
		"guest_or_external_user_types": required(enumList("The kinds of guest.", policy.GuestTypes)),
	}, blocks{
		"external_tenants": block("Their home tenants."+firstOnly, attributes{
			"membership_kind": requiredEnum("Whether all tenants are meant, or those in `members`.", policy.MembershipKinds),
			"members":         idList("Tenant ids, for `enumerated`."),
		}, nil),
	})
}

func securityAttributeFilter(subjects string) schema.Block {
	return optionalBlock("Selects "+subjects+" by custom security attributes. It needs the Attribute Definition Reader role.",
		filterAttributes(subjects, "The rule. It is another language than a device filter's, and is not checked.", check(validators.NotBlank)...), nil)
}

func grantControlsBlock() schema.Block {
	return optionalBlock("What a sign-in must satisfy. A policy needs this, `session_controls`, or both.", attributes{
		"operator":                      requiredEnum("Whether all controls are needed, or one. With a single control the two are the same.", policy.GrantOperators),
		"built_in_controls":             enumList("Built-in controls.", policy.BuiltInControls),
		"custom_authentication_factors": idList("Ids of custom controls, which retire in 2027."),
		"terms_of_use":                  idList("Ids of terms of use."),
		"authentication_strength_policy_id": schema.StringAttribute{
			Optional: true, Validators: check(validators.AuthenticationStrengths.Check),
			MarkdownDescription: "An authentication strength: a GUID, or `" + string(validators.AuthenticationStrengths) + "<GUID>`.",
			PlanModifiers:       []planmodifier.String{keepIfSameID(validators.AuthenticationStrengths)},
		},
	}, nil)
}

func sessionControlsBlock() schema.Block {
	flag := func(doc string) schema.Attribute {
		return schema.BoolAttribute{Optional: true, Computed: true, Default: booldefault.StaticBool(false), MarkdownDescription: doc + " Default `false`."}
	}
	defaulted := func(doc string, values []string) schema.Attribute {
		attribute := optionalEnum(doc+" Default `"+values[0]+"`.", values)
		attribute.PlanModifiers = append(attribute.PlanModifiers, frequencyDefault{value: values[0]})
		return attribute
	}

	period := optionalEnum("The unit of `sign_in_frequency`.", policy.FrequencyPeriods)
	period.Validators = append(period.Validators, stringvalidator.AlsoRequires(path.MatchRelative().AtParent().AtName("sign_in_frequency")))
	return optionalBlock("Limits on the session.", attributes{
		"application_enforced_restrictions_enabled": flag("Let the application restrict the session."),
		"disable_resilience_defaults":               flag("Deny access during an Entra outage, instead of extending sessions."),
		"cloud_app_security_policy":                 optionalEnum("The Defender for Cloud Apps control.", policy.CloudAppSecurityTypes),
		"persistent_browser_mode":                   optionalEnum("Whether a browser session outlives the browser.", policy.BrowserModes),
		"token_protection_enabled": schema.BoolAttribute{
			Optional: true, Computed: true, PlanModifiers: []planmodifier.Bool{leftAlone{}},
			MarkdownDescription: "Bind sign-in sessions to the device (`secureSignInSession`). If it is left out, the policy keeps what it has: write `false` to switch it off.",
		},
		"sign_in_frequency": schema.Int64Attribute{
			Optional: true, MarkdownDescription: "How many hours or days a sign-in lasts.",
			Validators: []validator.Int64{int64validator.AtLeast(0), int64validator.AlsoRequires(path.MatchRelative().AtParent().AtName("sign_in_frequency_period"))},
		},
		"sign_in_frequency_period":              period,
		"sign_in_frequency_authentication_type": defaulted("Which factors are asked for again.", policy.AuthenticationTypes),
		"sign_in_frequency_interval":            defaulted("Whether to ask after `sign_in_frequency`, or at every sign-in.", policy.FrequencyIntervals),
	}, nil)
}

func insiderRiskAttribute() schema.Attribute {
	attribute := optionalEnum("The insider risk level; join several with commas.", policy.InsiderRisks)
	attribute.Validators = check(func(text string) error {
		levels := policy.ParseFlags(text)
		if len(levels) == 0 || slices.ContainsFunc(levels, func(level string) bool { return !slices.Contains(policy.InsiderRisks, level) }) {
			return fmt.Errorf("the value must be one of %q, or several joined with commas", policy.InsiderRisks)
		}
		return nil
	})
	return attribute
}

func block(doc string, a attributes, b blocks, checks ...validator.List) schema.Block {
	object := schema.NestedBlockObject{Attributes: a, Blocks: b}
	// Otherwise the framework derives the type anew for every value it visits.
	object.CustomType = object.Type()
	return schema.ListNestedBlock{MarkdownDescription: doc, NestedObject: object, Validators: checks}
}

func optionalBlock(doc string, a attributes, b blocks) schema.Block {
	return block(doc+" At most one.", a, b, listvalidator.SizeAtMost(1))
}

func requiredBlock(doc string, a attributes, b blocks) schema.Block {
	return block(doc+" Required; exactly one.", a, b, listvalidator.IsRequired(), listvalidator.SizeBetween(1, 1))
}

// stringListAttribute defaults to [], so that leaving it out and [] are one value.
func stringListAttribute(doc string, enum []string, each ...validator.String) schema.ListAttribute {
	return schema.ListAttribute{
		Optional: true, Computed: true, ElementType: types.StringType, Default: listdefault.StaticValue(stringList(nil)), MarkdownDescription: doc,
		Validators:    []validator.List{listvalidator.NoNullValues(), listvalidator.ValueStringsAre(each...)},
		PlanModifiers: []planmodifier.List{sameMembers{enum: enum}},
	}
}

func idList(doc string, kind ...validator.String) schema.ListAttribute {
	return stringListAttribute(doc, nil, append(check(validators.NotBlank), kind...)...)
}

func enumList(doc string, values []string) schema.ListAttribute {
	return stringListAttribute(doc+" Any of "+codeList(values)+".", values, oneOf(values)...)
}

func required(list schema.ListAttribute) schema.ListAttribute {
	list.Required = true
	list.Optional = false
	list.Computed = false
	list.Default = nil
	return list
}

// optionalEnum is computed only so that a plan can keep a value that is new to us.
func optionalEnum(doc string, values []string) schema.StringAttribute {
	attribute := requiredEnum(doc, values)
	attribute.Required = false
	attribute.Optional = true
	attribute.Computed = true
	attribute.PlanModifiers = []planmodifier.String{sameMembers{enum: values}}
	return attribute
}
