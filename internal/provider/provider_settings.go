package provider

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework-validators/int64validator"

	"terraform-provider-entra/internal/graph"
	"terraform-provider-entra/internal/guard"
	"terraform-provider-entra/internal/source"

	"terraform-provider-entra/internal/auth"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/provider/schema"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/tfsdk"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-entra/internal/prose"
	"terraform-provider-entra/internal/validators"
)

type settings struct {
	auth.Settings
	source.Options
	preview          bool
	protectedSignIns []guard.ProtectedSignIn
}

// argument is one of the provider's. It has either text or flag.
type argument struct {
	name      string
	text      *string
	flag      *bool
	variables string // space-separated, in order of precedence
	secret    bool
	check     validators.Check
	doc       string
}

func (s *settings) arguments() []argument {
	return []argument{
		{name: "tenant_id", text: &s.TenantID, variables: "ARM_TENANT_ID", doc: "The tenant to sign in to."},
		{name: "client_id", text: &s.ClientID, variables: "ARM_CLIENT_ID", doc: "The application, or user-assigned managed identity, to sign in as."},
		{name: "client_id_file_path", text: &s.ClientIDFile, variables: "ARM_CLIENT_ID_FILE_PATH", doc: "A file that holds `client_id`."},
		{name: "client_secret", text: &s.ClientSecret, variables: "ARM_CLIENT_SECRET", secret: true, doc: "The application's secret."},
		{name: "client_secret_file_path", text: &s.ClientSecretFile, variables: "ARM_CLIENT_SECRET_FILE_PATH", doc: "A file that holds `client_secret`."},
		{name: "client_certificate", text: &s.Certificate, variables: "ARM_CLIENT_CERTIFICATE", secret: true, doc: "A certificate with its key, as base64-encoded PKCS#12 or as PEM."},
		{name: "client_certificate_path", text: &s.CertificateFile, variables: "ARM_CLIENT_CERTIFICATE_PATH", doc: "A PKCS#12 or PEM file with a certificate and its key."},
		{name: "client_certificate_password", text: &s.CertificatePassword, variables: "ARM_CLIENT_CERTIFICATE_PASSWORD", secret: true, doc: "The password of a PKCS#12 certificate."},
		{name: "use_oidc", flag: &s.UseOIDC, variables: "ARM_USE_OIDC", doc: "Sign in with a federated token. Default `false`."},
		{name: "oidc_token", text: &s.OIDCToken, variables: "ARM_OIDC_TOKEN", secret: true, doc: "The federated token."},
		{name: "oidc_token_file_path", text: &s.OIDCTokenFile, variables: "ARM_OIDC_TOKEN_FILE_PATH", doc: "A file that holds `oidc_token`. It is read again for each sign-in."},
		{name: "oidc_request_url", text: &s.OIDCRequestURL, variables: "ARM_OIDC_REQUEST_URL ACTIONS_ID_TOKEN_REQUEST_URL SYSTEM_OIDCREQUESTURI", doc: "Where GitHub Actions or Azure DevOps issues federated tokens."},
		{name: "oidc_request_token", text: &s.OIDCRequestToken, variables: "ARM_OIDC_REQUEST_TOKEN ACTIONS_ID_TOKEN_REQUEST_TOKEN SYSTEM_ACCESSTOKEN", secret: true, doc: "The bearer token for `oidc_request_url`."},
		{name: "ado_pipeline_service_connection_id", text: &s.ADOConnectionID, variables: "ARM_ADO_PIPELINE_SERVICE_CONNECTION_ID ARM_OIDC_AZURE_SERVICE_CONNECTION_ID", doc: "The Azure DevOps service connection to ask a token for."},
		{name: "use_aks_workload_identity", flag: &s.UseAKSWorkloadIdentity, variables: "ARM_USE_AKS_WORKLOAD_IDENTITY", doc: "Sign in with the identity that AKS gives the pod. Default `false`."},
		{name: "use_msi", flag: &s.UseMSI, variables: "ARM_USE_MSI", doc: "Sign in with a managed identity, which is never tried otherwise. Default `false`."},
		{name: "msi_endpoint", text: &s.MSIEndpoint, variables: "ARM_MSI_ENDPOINT", doc: "The managed identity token endpoint, if it is not the platform's own."},
		{name: "use_cli", flag: &s.UseCLI, variables: "ARM_USE_CLI", doc: "Use the Azure CLI's sign-in when nothing else is set. Default `true`."},
		{name: "environment", text: &s.Environment, variables: "ARM_ENVIRONMENT", check: auth.CheckEnvironment, doc: "The cloud: `global` (the default; also `public`), `usgovernment` (`usgovernmentl4`), `dod` (`usgovernmentl5`) or `china`."},
		{name: "metadata_host", text: &s.MetadataHost, variables: "ARM_METADATA_HOSTNAME", doc: "A host that lists a cloud's endpoints, in place of `environment`."},
		{name: "access_token", text: &s.AccessToken, variables: "ENTRA_ACCESS_TOKEN", secret: true, doc: "A ready bearer token for Graph. It wins over every other credential and is not renewed."},
		{name: "graph_endpoint", text: &s.GraphEndpoint, variables: "ENTRA_GRAPH_ENDPOINT", check: auth.CheckEndpoint, doc: "The origin of Graph, without `/v1.0`. HTTPS, or HTTP on loopback."},
		{name: "inventory_file", text: &s.InventoryFile, variables: "ENTRA_INVENTORY_FILE", doc: "An export of the devices, which previews and guards read instead of Graph."},
		{name: "sign_in_log_file", text: &s.SignInLogFile, variables: "ENTRA_SIGN_IN_LOG_FILE", doc: "An export of the sign-in log, or a folder of them, which plans [replay](guides/replay.md) to say who a change would block."},
		{name: "preview", flag: &s.preview, doc: "Whether plans preview a change to a policy, a filter or a tag. `false` skips the preview, and its listing of devices, unless the resource has a guard. Default `true`."},
	}
}

const signInLogDaysName = "sign_in_log_days"

var signInLogDaysAttribute = schema.Int64Attribute{
	Optional: true,
	Validators: []validator.Int64{
		int64validator.Between(1, graph.MostSignInDays), int64validator.ConflictsWith(path.MatchRoot("sign_in_log_file")),
	},
	MarkdownDescription: "Replay this many days of sign-ins from Graph, in place of `sign_in_log_file`. That is slow, and needs `AuditLog.Read.All`.",
}

func (*entraProvider) Schema(_ context.Context, _ provider.SchemaRequest, resp *provider.SchemaResponse) {
	resp.Schema = schema.Schema{
		MarkdownDescription: "Checks Microsoft Entra Conditional Access device filters at plan, previews the devices they touch, and applies them through Microsoft Graph.",
		Attributes:          map[string]schema.Attribute{protectedSignInsName: protectedSignInsAttribute, signInLogDaysName: signInLogDaysAttribute},
	}
	for _, a := range new(settings).arguments() {
		if a.variables != "" {
			a.doc += " Environment: " + codeList(strings.Fields(a.variables)) + "."
		}
		if a.flag != nil {
			resp.Schema.Attributes[a.name] = schema.BoolAttribute{Optional: true, MarkdownDescription: a.doc}
			continue
		}
		attribute := schema.StringAttribute{Optional: true, Sensitive: a.secret, MarkdownDescription: a.doc}
		if a.check != nil {
			attribute.Validators = []validator.String{validators.Check(a.checkIfSet)}
		}
		resp.Schema.Attributes[a.name] = attribute
	}
}

func (a argument) checkIfSet(text string) error {
	if text == "" {
		return nil
	}
	return a.check(text)
}

func (a argument) fromEnvironment() (variable, text string) {
	for variable := range strings.FieldsSeq(a.variables) {
		if text := os.Getenv(variable); text != "" {
			return variable, text
		}
	}
	return "", ""
}

// read takes each argument from the configuration, else from the environment.
func (s *settings) read(ctx context.Context, config tfsdk.Config) (diags diag.Diagnostics) {
	s.UseCLI = true
	s.preview = true
	var incomplete bool
	s.protectedSignIns, incomplete = readProtectedSignIns(ctx, config, &diags)
	if incomplete {
		diags.AddWarning("protected_sign_ins is not wholly known until apply", "The plan leaves out those that are not known. They are checked during apply, before each write.")
	}

	for _, a := range s.arguments() {
		var text types.String
		var flag types.Bool
		if a.flag != nil {
			diags.Append(config.GetAttribute(ctx, path.Root(a.name), &flag)...)
		} else {
			diags.Append(config.GetAttribute(ctx, path.Root(a.name), &text)...)
		}
		variable, inherited := a.fromEnvironment()
		switch {
		case text.IsUnknown() && a.text == &s.InventoryFile:
			s.InventoryUnknown = true
		case text.IsUnknown() && a.text == &s.SignInLogFile:
			s.SignInLogUnknown = true
		case flag.IsUnknown() && a.flag == &s.preview:
		case text.IsUnknown() || flag.IsUnknown():
			s.Unknown = a.name
		case text.ValueString() != "":
			*a.text = text.ValueString()
		case a.text != nil:
			*a.text = inherited
		case !flag.IsNull():
			*a.flag = flag.ValueBool()
		case inherited != "":
			var err error
			*a.flag, err = strconv.ParseBool(strings.TrimSpace(inherited))
			if err != nil {
				diags.AddError("Invalid "+variable, fmt.Sprintf(`%s is "%s"; set it to true or false.`, variable, prose.Shorten(inherited, 10)))
			}
		}
	}

	var days types.Int64
	diags.Append(config.GetAttribute(ctx, path.Root(signInLogDaysName), &days)...)
	if !days.IsNull() { // it wins over a file that only the environment names
		s.SignInLogFile = ""
		s.SignInLogDays = int(days.ValueInt64())
		s.SignInLogUnknown = days.IsUnknown()
	}
	return diags
}

// SettingsFromEnvironment returns the settings of a provider block that is empty.
func SettingsFromEnvironment(ctx context.Context) (auth.Settings, source.Options, error) {
	var resp provider.SchemaResponse
	new(entraProvider).Schema(ctx, provider.SchemaRequest{}, &resp)
	empty, err := plannedValue(resp.Schema.Type().TerraformType(ctx), json.RawMessage("{}"), nil)
	if err != nil {
		return auth.Settings{}, source.Options{}, err
	}
	var s settings
	err = firstError(s.read(ctx, tfsdk.Config{Schema: resp.Schema, Raw: empty}))
	return s.Settings, s.Options, err
}
