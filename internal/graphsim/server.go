// Package graphsim is a local Microsoft Graph for the demo and the tests. It
// shares no logic with the provider, so that it can catch the provider's mistakes.
package graphsim

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	"terraform-provider-entra/internal/clock"
)

// Token is a bearer token that the simulator always accepts.
const Token = "graphsim"

// Object is a JSON object. Policies stay untyped, so that tests can plant
// fields and values that no schema knows.
type Object = map[string]any

// Config describes the tenant.
type Config struct {
	Seed    uint64
	Devices int
	// SignIns are spread over the week before the simulator starts, and need Users.
	Users, SignIns int
	// Varied adds sign-ins with several audiences, device codes, password grants, risks and visits to another tenant.
	Varied bool
	Clock  clock.Clock // the system's if nil
}

// Request is one entry of the log.
type Request struct {
	Method, Host, Path, Body string
	Status                   int
}

// Server is a stateful tenant. It is an http.Handler and, for tests without
// sockets, an http.RoundTripper.
type Server struct {
	config Config
	routes *http.ServeMux
	// serving keeps the next request out until afterWrite has seen this one.
	serving sync.Mutex

	mu             sync.Mutex
	random         *rand.Rand
	behaviour      Behaviour
	faults         []*Fault
	log            []Request
	policies       []*policy
	tags           map[int]*history // by device index
	activity       map[int]Activity // likewise
	directory      Directory
	started        time.Time
	afterWrite     func(Request)
	tokens         map[string]time.Time
	bucket         bucket
	staleTurn      bool
	signInRequests []time.Time
	licenceChecks  int
}

// New returns a tenant with no policies.
func New(config Config) *Server {
	if config.Clock == nil {
		config.Clock = clock.System{}
	}
	s := &Server{
		config: config, routes: http.NewServeMux(), random: rand.New(rand.NewPCG(config.Seed, 1)),
		tags: map[int]*history{}, tokens: map[string]time.Time{}, activity: map[int]Activity{}, started: config.Clock.Now().UTC(),
	}
	s.directory = s.seededDirectory()
	const policies = "/v1.0/identity/conditionalAccess/policies"
	const readPolicies, writePolicies = "Policy.Read.All", "Policy.ReadWrite.ConditionalAccess"
	s.route("GET "+policies, readPolicies, s.listPolicies)
	s.route("POST "+policies, writePolicies, s.createPolicy)
	s.route("GET "+policies+"/{id}", readPolicies, s.getPolicy)
	s.route("PATCH "+policies+"/{id}", writePolicies, s.updatePolicy)
	s.route("DELETE "+policies+"/{id}", writePolicies, s.deletePolicy)
	s.route("GET /v1.0/identity/conditionalAccess/deletedItems/policies/{id}", readPolicies, s.getDeletedPolicy)
	s.route("GET /beta/identity/conditionalAccess/plans", readPolicies, s.listPlans)
	s.route("GET /v1.0/devices", "Device.Read.All", s.listDevices)
	s.route("GET /v1.0/devices/{id}", "Device.Read.All", s.getDevice)
	s.route("GET /v1.0/{key}", "Device.Read.All", s.getDevice)
	s.route("PATCH /v1.0/devices/{id}", "Device.ReadWrite.All", s.tagDevice)
	s.route("POST /v1.0/users/{id}/checkMemberGroups", "GroupMember.Read.All", s.checkMemberGroups)
	s.route("GET /v1.0/users/{id}", "User.ReadBasic.All", s.getUser)
	s.route("GET /v1.0/groups/{id}", "GroupMember.Read.All", s.getGroup)
	s.route("GET /v1.0/groups/{id}/transitiveMembers", "GroupMember.Read.All", s.listMembers)
	s.route("GET /v1.0/groups/{id}/members", "GroupMember.Read.All", s.listDirectMembers)
	s.route("GET /v1.0/policies/authenticationStrengthPolicies/{id}", readPolicies, s.getStrength)
	s.route("GET /v1.0/identity/conditionalAccess/namedLocations", readPolicies, s.listNamedLocations)
	s.route("GET /v1.0/auditLogs/signIns", "AuditLog.Read.All", s.listSignIns)
	s.route("GET /v1.0/roleManagement/directory/roleAssignments", "RoleManagement.Read.Directory", s.listRoleAssignments)
	s.route("GET /{tenant}/v2.0/.well-known/openid-configuration", "", s.describeLogin)
	s.route("POST /{tenant}/oauth2/v2.0/token", "", s.issueToken)
	s.routeControls()
	return s
}

type request struct {
	*http.Request
	body  []byte
	fault Fault
}

func (r request) origin() string {
	if r.TLS != nil || r.URL.Scheme == "https" {
		return "https://" + r.Host
	}
	return "http://" + r.Host
}

type response struct {
	status int
	body   []byte
	header http.Header
}

func reply[T any](status int, body T) response {
	encoded, err := json.Marshal(body)
	if err != nil {
		return response{status: http.StatusInternalServerError, body: []byte(err.Error())}
	}
	return response{status: status, body: encoded}
}

func (s *Server) failure(status int, code, message string) response {
	inner := Object{"date": s.now().Format("2006-01-02T15:04:05"), "request-id": s.newGUID()}
	if s.behaviour.ReasonInInnerError && status == http.StatusBadRequest {
		inner["message"], message = message, "The server could not process the request because it is malformed or incorrect."
	}
	return reply(status, Object{"error": Object{"code": code, "message": message, "innerError": inner}})
}

func (s *Server) badRequest(message string) response {
	return s.failure(http.StatusBadRequest, "BadRequest", message)
}

func (s *Server) now() time.Time { return s.config.Clock.Now().UTC() }

func (s *Server) newGUID() string { return formatGUID(s.random.Uint64(), s.random.Uint64()) }

func formatGUID(high, low uint64) string {
	return fmt.Sprintf("%08x-%04x-4%03x-8%03x-%012x", high>>32, high>>16&0xffff, high&0xfff, low>>48&0xfff, low&0xffffffffffff)
}

func (s *Server) route(pattern, permission string, handle func(request) response) {
	s.routes.HandleFunc(pattern, func(w http.ResponseWriter, raw *http.Request) {
		started := s.now()
		r := request{Request: raw}
		if raw.Body != nil {
			r.body, _ = io.ReadAll(raw.Body)
		}
		s.serving.Lock()
		s.mu.Lock()
		answer := s.answer(&r, permission, handle)
		entry := Request{raw.Method, raw.Host, raw.URL.Path, string(r.body), answer.status}
		s.log = append(s.log, entry)
		latency, observe := s.behaviour.PageLatency, s.afterWrite
		s.mu.Unlock()
		if observe != nil && raw.Method != http.MethodGet {
			observe(entry)
		}
		s.serving.Unlock()

		if raw.URL.Path == "/v1.0/devices" && s.config.Clock.Sleep(raw.Context(), latency-s.now().Sub(started)) != nil {
			return
		}
		w.Header().Set("Date", started.Format(http.TimeFormat))
		send(w, answer, r.fault.Kind)
	})
}

func (s *Server) answer(r *request, permission string, handle func(request) response) response {
	if permission != "" {
		if !s.accepts(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer ")) {
			return s.failure(http.StatusUnauthorized, "InvalidAuthenticationToken", "Access token is missing, expired or not valid.")
		}
		if slices.Contains(s.behaviour.Denied, permission) {
			return s.failure(http.StatusForbidden, "AccessDenied", "You cannot perform the requested operation, required scopes are missing in the token.")
		}
		if refusal, refused := s.throttle(*r); refused {
			return refusal
		}
	}
	r.fault = s.nextFault(*r)
	return s.withFault(*r, handle)
}

// ServeHTTP implements http.Handler.
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) { s.routes.ServeHTTP(w, r) }

// AfterWrite has observe called after each request but a GET, before it is
// answered and before any other is served.
func (s *Server) AfterWrite(observe func(Request)) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.afterWrite = observe
}

// Requests returns the log and clears it.
func (s *Server) Requests() []Request {
	s.mu.Lock()
	defer s.mu.Unlock()
	log := s.log
	s.log = nil
	return log
}

func decodeObject(body []byte) (Object, bool) {
	var object Object
	err := json.NewDecoder(bytes.NewReader(body)).Decode(&object)
	return object, err == nil && object != nil
}
