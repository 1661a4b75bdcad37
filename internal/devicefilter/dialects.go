package devicefilter

// What people write in place of the language's own words: dynamic groups,
// Intune filters, the portal, translated documentation. Keys are squashed.

const (
	groupDialect  = "dynamic group rules"
	intuneDialect = "Intune assignment filters"
)

type attributeAlias struct {
	meant   Attribute // unknownAttribute when device filters have no counterpart
	dialect string
}

var attributeAliases = map[string]attributeAlias{
	"deviceostype":          {OperatingSystem, groupDialect},
	"deviceosversion":       {OperatingSystemVersion, groupDialect},
	"devicemanufacturer":    {Manufacturer, groupDialect},
	"devicemodel":           {Model, groupDialect},
	"devicemanagementappid": {MDMAppID, groupDialect},
	"devicephysicalids":     {PhysicalIDs, groupDialect},
	"devicetrusttype":       {TrustType, groupDialect + " and " + intuneDialect},
	"accountenabled":        {unknownAttribute, groupDialect},
	"devicecategory":        {unknownAttribute, groupDialect + " and " + intuneDialect},
	"isrooted":              {unknownAttribute, groupDialect + " and " + intuneDialect},
	"managementtype":        {unknownAttribute, groupDialect},
	"objectid":              {unknownAttribute, groupDialect},
	"organizationalunit":    {unknownAttribute, groupDialect},
	"osversion":             {OperatingSystemVersion, intuneDialect},
	"devicename":            {DisplayName, intuneDialect},
	"operatingsystemsku":    {unknownAttribute, intuneDialect},
	"cpuarchitecture":       {unknownAttribute, intuneDialect},
	"ismanaged":             {unknownAttribute, "Graph's device object"},
	"name":                  {meant: DisplayName},
	"os":                    {meant: OperatingSystem},
	"ostype":                {meant: OperatingSystem},
	"ownership":             {meant: DeviceOwnership},
	"jointype":              {meant: TrustType},
	"compliant":             {meant: IsCompliant},
	"製造商":                   {meant: Manufacturer},
	"制造商":                   {meant: Manufacturer},
	"製造元":                   {meant: Manufacturer},
	"hersteller":            {meant: Manufacturer},
	"fabricant":             {meant: Manufacturer},
	"fabricante":            {meant: Manufacturer},
	"機型":                    {meant: Model},
	"型号":                    {meant: Model},
	"モデル":                   {meant: Model},
	"modèle":                {meant: Model},
}

var valueAliases = map[Attribute]map[string]string{
	DeviceOwnership: {
		"corporate": "Company", "公司": "Company", "会社": "Company", "unternehmen": "Company",
		"entreprise": "Company", "empresa": "Company",
		"個人": "Personal", "个人": "Personal", "persönlich": "Personal", "personnel": "Personal",
	},
	IsCompliant: {
		"compliant": "True", "yes": "True", "y": "True", "1": "True",
		"wahr": "True", "vrai": "True", "verdadero": "True",
		"noncompliant": "False", "notcompliant": "False", "no": "False", "n": "False", "0": "False",
		"falsch": "False", "faux": "False", "falso": "False",
	},
	TrustType: {
		"azureadjoined": "AzureAD", "entrajoined": "AzureAD", "entraidjoined": "AzureAD",
		"microsoftentrajoined": "AzureAD",
		"hybridazureadjoined":  "ServerAD", "hybridjoined": "ServerAD", "hybrid": "ServerAD",
		"entrahybridjoined": "ServerAD", "hybridentrajoined": "ServerAD",
		"microsoftentrahybridjoined": "ServerAD", "hybridmicrosoftentrajoined": "ServerAD",
		"azureadregistered": "Workplace", "entraregistered": "Workplace", "registered": "Workplace",
		"microsoftentraregistered": "Workplace", "workplacejoined": "Workplace",
	},
}

var wordsForNothing = []string{"unknown", "null", "none", "na", "notevaluated", "notapplicable"}

var operatorAliases = map[string]Operator{
	"==": Eq, "=": Eq, "===": Eq, "equals": Eq, "equal": Eq, "equalto": Eq, "is": Eq, "isequalto": Eq,
	"!=": Ne, "<>": Ne, "!==": Ne, "notequals": Ne, "notequal": Ne, "noteq": Ne, "neq": Ne,
	"isnot": Ne, "doesnotequal": Ne, "notequalto": Ne,
	"beginswith": StartsWith, "doesnotstartwith": NotStartsWith, "doesnotendwith": NotEndsWith,
	"doesnotcontain": NotContains, "isin": In, "isnotin": NotIn,
}

// foreignOperators maps the operators of other languages to the language's name.
var foreignOperators = map[string]string{
	"match": groupDialect, "notmatch": groupDialect, "any": groupDialect, "all": groupDialect,
	"ge": groupDialect, "le": groupDialect, "gt": intuneDialect, "lt": intuneDialect,
	"like": "PowerShell", "notlike": "PowerShell",
}

var logicAliases = map[string]string{"&&": "-and", "&": "-and", "||": "-or", "|": "-or", "!": "-not"}
