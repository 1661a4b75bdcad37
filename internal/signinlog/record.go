package signinlog

import "strconv"

// field is a member or a column that is read.
type field uint8

const (
	fieldID field = iota
	fieldCreated
	fieldLogged // when the record was written, which is a little later
	fieldCategory
	fieldCount
	fieldUserID
	fieldUserName
	fieldUserType
	fieldCrossTenant
	fieldHomeTenant
	fieldAppID
	fieldResourceID
	fieldResourceIdentity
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
	"appid": fieldAppID, "applicationid": fieldAppID,
	"resourceid": fieldResourceID, "resourceidentity": fieldResourceIdentity, "conditionalaccessaudiences": fieldAudiences,
	"ipaddress": fieldAddress, "location": fieldLocation, "countryorregion": fieldCountry,
	"clientappused": fieldClientApp, "clientapp": fieldClientApp, "risklevelduringsignin": fieldRisk,
	"authenticationprotocol": fieldProtocol, "originaltransfermethod": fieldTransfer,
	"errorcode": fieldErrorCode, "resulttype": fieldErrorCode, "signinerrorcode": fieldErrorCode, "status": fieldStatus,
	"conditionalaccessstatus": fieldAccessStatus, "conditionalaccess": fieldAccessStatus,
	"devicedetail": fieldDeviceDetail, "deviceid": fieldDeviceID, "operatingsystem": fieldSystem,
	"iscompliant": fieldCompliant, "compliant": fieldCompliant, "trusttype": fieldTrust, "jointype": fieldTrust,
	"appliedconditionalaccesspolicies": fieldPolicies, "conditionalaccesspolicies": fieldPolicies,

	"properties": wrapsFields, "additionalproperties": wrapsFields,
	"records": wrapsRecords, "value": wrapsPage, "tables": wrapsTables, "odatanextlink": nextLink, "error": graphError,
	"exportedfromtenant": exportedFrom,
}

func fieldOf(key string) field {
	if f, ok := fieldsByKey[key]; ok {
		return f
	}
	return ignored
}

// record is one logged sign-in as text. A list or an object is its JSON, and null is "".
type record struct {
	values  [fields][]byte
	present uint32 // by field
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

// batch is some records on their way from a reader to the builder.
type batch struct {
	records [128]record
	size    int
}

// pipeline has the builder work on one core while a reader works on another.
type pipeline struct {
	current    *batch
	full, free chan *batch
	done       chan struct{} // closed once the builder has stopped
	failure    error         // the builder's
	sent       int
}

func startPipeline(add func(*record) error) *pipeline {
	const batches = 4
	p := &pipeline{current: &batch{}, full: make(chan *batch, batches), free: make(chan *batch, batches), done: make(chan struct{})}
	for range batches - 1 {
		p.free <- &batch{}
	}
	go func() {
		defer close(p.done)
		for b := range p.full {
			for i := range b.size {
				p.failure = add(&b.records[i])
				if p.failure != nil {
					return
				}
			}
			p.free <- b
		}
	}()
	return p
}

// next is the record to fill.
func (p *pipeline) next() *record { return &p.current.records[p.current.size] }

// send passes that record on.
func (p *pipeline) send() error {
	p.sent++
	p.next().number = p.sent
	p.current.size++
	if p.current.size == len(p.current.records) {
		p.full <- p.current
		select {
		case p.current = <-p.free:
			p.current.size = 0
		case <-p.done:
			p.current = &batch{}
			return p.failure
		}
	}
	p.next().reset()
	return nil
}

// finish waits for the builder.
func (p *pipeline) finish() error {
	p.full <- p.current
	close(p.full)
	<-p.done
	return p.failure
}
