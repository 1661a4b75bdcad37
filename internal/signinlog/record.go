package signinlog

import (
	"strconv"
	"strings"
)

// field is a member or a column that is read.
type field uint8

const (
	fieldID field = iota
	fieldCreated
	fieldLogged         // when the record was written, which is a little later
	fieldCreatedLocally // this and the next are in a zone that the file does not name
	fieldLoggedLocally
	fieldCategory
	fieldCount
	fieldUserID
	fieldUserName
	fieldUserType
	fieldCrossTenant
	fieldHomeTenant
	fieldResourceTenant
	fieldLoggedBy
	fieldTenant // the same in diagnostic settings, but the workspace in Log Analytics
	fieldServicePrincipal
	fieldAppID
	fieldAppName
	fieldAppOwner
	fieldResourceID
	fieldResourceIdentity
	fieldResourceName
	fieldResource // the portal's word for that, but something else in Log Analytics
	fieldResourceOwner
	fieldAudiences
	fieldAddress
	fieldCountry
	fieldClientApp
	fieldRisk
	fieldProtocol
	fieldTransfer
	fieldErrorCode
	fieldStatus // the portal's word for it
	fieldAccessStatus
	fieldDeviceID
	fieldSystem
	fieldBrowser
	fieldCompliant
	fieldTrust
	fieldPolicies
	// These hold an object, the same as JSON text, or a single value.
	fieldDeviceDetail
	fieldLocation
	fields

	// The rest say how the records are wrapped.
	wrapsFields
	wrapsRecords
	wrapsPage
	wrapsTables
	nextLink
	graphError
	exportedFrom
	ignored
)

// fieldsByKey is keyed as exportfile.Table.Keys are.
var fieldsByKey = map[string]field{
	"id": fieldID, "requestid": fieldID,
	"createddatetime": fieldCreated, "createddatetimeutc": fieldCreated, "dateutc": fieldCreated, "date": fieldCreated,
	"time": fieldLogged, "timegenerated": fieldLogged, "timegeneratedutc": fieldLogged,
	"category": fieldCategory, "signins": fieldCount,
	"userid": fieldUserID, "userprincipalname": fieldUserName, "username": fieldUserName,
	"usertype": fieldUserType, "crosstenantaccesstype": fieldCrossTenant, "hometenantid": fieldHomeTenant,
	"resourcetenantid": fieldResourceTenant, "aadtenantid": fieldLoggedBy, "tenantid": fieldTenant,
	"serviceprincipalid": fieldServicePrincipal, "managedidentityid": fieldServicePrincipal,
	"appid": fieldAppID, "applicationid": fieldAppID, "appdisplayname": fieldAppName, "application": fieldAppName, "appownertenantid": fieldAppOwner,
	"resourcedisplayname": fieldResourceName, "resource": fieldResource, "resourceownertenantid": fieldResourceOwner,
	"resourceid": fieldResourceID, "resourceidentity": fieldResourceIdentity, "conditionalaccessaudiences": fieldAudiences,
	"ipaddress": fieldAddress, "location": fieldLocation, "countryorregion": fieldCountry,
	"clientappused": fieldClientApp, "clientapp": fieldClientApp, "risklevelduringsignin": fieldRisk,
	"authenticationprotocol": fieldProtocol, "originaltransfermethod": fieldTransfer,
	"errorcode": fieldErrorCode, "resulttype": fieldErrorCode, "signinerrorcode": fieldErrorCode, "status": fieldStatus,
	"conditionalaccessstatus": fieldAccessStatus, "conditionalaccess": fieldAccessStatus,
	"devicedetail": fieldDeviceDetail, "deviceid": fieldDeviceID, "operatingsystem": fieldSystem, "browser": fieldBrowser,
	"iscompliant": fieldCompliant, "compliant": fieldCompliant, "trusttype": fieldTrust, "jointype": fieldTrust,
	"appliedconditionalaccesspolicies": fieldPolicies, "conditionalaccesspolicies": fieldPolicies,

	"properties": wrapsFields, "additionalproperties": wrapsFields,
	"records": wrapsRecords, "value": wrapsPage, "tables": wrapsTables, "odatanextlink": nextLink, "error": graphError,
	"exportedfromtenant": exportedFrom,
}

// columnTypes end the names of a column that a union of two tables has twice, as in DeviceDetail_dynamic and DeviceDetail_string.
var columnTypes = []string{"dynamic", "string", "guid", "bool", "int", "long", "real", "datetime"}

func fieldOf(key string) field {
	if f, ok := fieldsByKey[key]; ok {
		return f
	}
	for _, columnType := range columnTypes {
		if f, ok := fieldsByKey[strings.TrimSuffix(key, columnType)]; ok && f < fields {
			return f
		}
	}

	// Log Analytics adds the zone that it shows: "[Local Time]", "[Pacific Time (US & Canada)]".
	switch {
	case strings.HasPrefix(key, "createddatetime"), strings.HasPrefix(key, "datelocal"):
		return fieldCreatedLocally
	case strings.HasPrefix(key, "timegenerated"):
		return fieldLoggedLocally
	}
	return ignored
}

// record is one logged sign-in as text. A list or an object is its JSON, and null is "".
type record struct {
	values  [fields][]byte
	present uint64 // by field
	// number counts records, or for CSV gives the row.
	number int
	isRow  bool
}

func (r *record) has(f field) bool { return r.present&(1<<f) != 0 }

func (r *record) set(f field, text []byte) {
	r.values[f] = append(r.values[f][:0], text...)
	r.present |= 1 << f
}

func (r *record) reset() {
	for f := range r.values {
		r.values[f] = r.values[f][:0]
	}
	r.present = 0
}

func (r *record) position() string {
	if r.isRow {
		return "data row " + strconv.Itoa(r.number)
	}
	return "record " + strconv.Itoa(r.number)
}
