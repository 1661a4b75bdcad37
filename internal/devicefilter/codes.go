package devicefilter

import "slices"

// Code names a kind of finding. Configurations refer to codes, so a released
// one is never renamed or removed.
type Code string

// Severity says whether a finding stops a rule from being sent.
type Severity string

// The severities.
const (
	Error   Severity = "error"
	Warning Severity = "warning"
)

// The codes; Catalog describes them.
const (
	CodeEmptyRule              Code = "empty-rule"
	CodeTooLong                Code = "rule-too-long"
	CodeSyntax                 Code = "syntax-error"
	CodeTypography             Code = "typographic-character"
	CodeUnterminatedString     Code = "unterminated-string"
	CodeUnbalanced             Code = "unbalanced-parenthesis"
	CodeUnknownOperator        Code = "unknown-operator"
	CodeMissingPrefix          Code = "missing-prefix"
	CodeUnquotedValue          Code = "unquoted-value"
	CodeInvalidList            Code = "invalid-list"
	CodeOtherDialect           Code = "other-dialect"
	CodeUnknownAttribute       Code = "unknown-attribute"
	CodeUnsupportedOperator    Code = "unsupported-operator"
	CodeInvalidValue           Code = "invalid-value"
	CodeUndocumentedNot        Code = "undocumented-not"
	CodeUndocumentedNull       Code = "undocumented-null"
	CodeEmptyValue             Code = "empty-value"
	CodeNeverMatches           Code = "never-matches"
	CodeAlwaysMatches          Code = "always-matches"
	CodeNoEffect               Code = "redundant-comparison"
	CodeMixedLogic             Code = "mixed-and-or"
	CodePartialVersion         Code = "partial-windows-version"
	CodeWildcard               Code = "literal-wildcard"
	CodePartialPhysicalID      Code = "partial-physical-id"
	CodeSpoofableExclusion     Code = "spoofable-exclusion"
	CodeUnregisteredNotBlocked Code = "unregistered-not-blocked"
	CodeNoDeviceMatches        Code = "no-device-matches"
	CodeObjectID               Code = "object-id-as-device-id"
)

// CodeInfo documents a code.
type CodeInfo struct {
	Code     Code
	Severity Severity
	Meaning  string
	Example  string // a rule that draws the finding
}

// Catalog lists every code, errors first.
var Catalog = []CodeInfo{
	{CodeEmptyRule, Error, "The rule holds nothing but white space.", ""},
	{CodeTooLong, Error, "The text to send is longer than 3,072 UTF-16 units.", ""},
	{CodeSyntax, Error, "Something is missing or out of place.", `device.model -eq "A" device.model -eq "B"`},
	{CodeTypography, Error, "A curly quote, a dash or a special space stands where the plain character belongs.", `device.model -eq “Surface”`},
	{CodeUnterminatedString, Error, "A string has no closing quote.", `device.deviceOwnership -eq "Company`},
	{CodeUnbalanced, Error, "A parenthesis has no partner.", `(device.isCompliant -eq True`},
	{CodeUnknownOperator, Error, "An operator is misspelt, or spelt as in the portal or a programming language.", `device.model equals "Surface"`},
	{CodeMissingPrefix, Error, "An attribute does not start with `device.`.", `model -eq "Surface"`},
	{CodeUnquotedValue, Error, "Text has no quotes.", `device.extensionAttribute1 -eq SAW`},
	{CodeInvalidList, Error, "A list is malformed, missing, or given to an operator that takes one value.", `device.model -in "Surface"`},
	{CodeOtherDialect, Error, "The construct belongs to dynamic group rules.", `user.department -eq "IT"`},
	{CodeUnknownAttribute, Error, "Device filters have no such attribute.", `device.deviceOSType -eq "Windows"`},
	{CodeUnsupportedOperator, Error, "The attribute does not take this operator, or no attribute does.", `device.trustType -in ["AzureAD", "ServerAD"]`},
	{CodeInvalidValue, Error, "The attribute never has this value.", `device.deviceOwnership -eq "Corporate"`},
	{CodeUndocumentedNot, Warning, "Microsoft documents `-not` for dynamic groups only.", `-not (device.model -eq "Surface")`},
	{CodeUndocumentedNull, Warning, "Microsoft documents `null` for dynamic groups only.", `device.manufacturer -eq null`},
	{CodeEmptyValue, Warning, "Microsoft does not say how empty text compares.", `device.model -eq ""`},
	{CodeNeverMatches, Warning, "No possible device matches the rule.", `device.model -eq "A" -and device.model -eq "B"`},
	{CodeAlwaysMatches, Warning, "Every possible device matches the rule.", `device.trustType -ne "AzureAD" -or device.trustType -ne "ServerAD"`},
	{CodeNoEffect, Warning, "The rule means the same without this comparison or group.", `device.model -startsWith "Surface" -or device.model -eq "Surface Pro"`},
	{CodeMixedLogic, Warning, "`-and` and `-or` are mixed without parentheses.", `device.model -eq "A" -or device.model -eq "B" -and device.isCompliant -eq True`},
	{CodePartialVersion, Warning, "A three-part Windows version is compared whole, but devices report four parts.", `device.operatingSystemVersion -eq "10.0.19045"`},
	{CodeWildcard, Warning, "`*` is an ordinary character, not a wildcard.", `device.displayName -eq "SAW-*"`},
	{CodePartialPhysicalID, Warning, "`physicalIds` is compared with less than a whole element.", `device.physicalIds -contains "[ZTDId]"`},
	{CodeSpoofableExclusion, Warning, "A device can leave the policy's scope through attributes that its user sets: in `exclude` mode, or in `include` mode with a negative operator.", `device.displayName -startsWith "SAW-"`},
	{CodeUnregisteredNotBlocked, Warning, "In `include` mode on a block policy, unregistered devices do not match and so are let through.", `device.isCompliant -eq False`},
	{CodeNoDeviceMatches, Warning, "No device in the fleet has the value. The message lists the nearest values that occur.", ""},
	{CodeObjectID, Warning, "A value for `deviceId` is a device's object id. The message gives its deviceId.", ""},
}

// Severity returns the code's severity, or "" for a code that does not exist.
func (c Code) Severity() Severity {
	for _, info := range Catalog {
		if info.Code == c {
			return info.Severity
		}
	}
	return ""
}

// vocabularyCodes are the errors that a change on Microsoft's side can make wrong.
var vocabularyCodes = []Code{CodeUnknownAttribute, CodeUnsupportedOperator, CodeInvalidValue}

// Ignorable reports whether a user may silence the code.
func (c Code) Ignorable() bool {
	return slices.Contains(vocabularyCodes, c) || c.Severity() == Warning
}
