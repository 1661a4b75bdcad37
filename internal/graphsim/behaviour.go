package graphsim

import (
	"net/http"
	"strings"
	"time"
)

// Behaviour switches what is not known of Graph, or differs between tenants.
// The zero value is a fast, consistent Graph.
type Behaviour struct {
	// Burst turns on the Conditional Access limit of one request a second, and
	// is how many may come at once.
	Burst      int
	RetryAfter bool // a 429 carries Retry-After

	Lag          time.Duration // how long reads may show the state before a write
	LagAlternate bool          // during the lag, every second read is fresh
	PageLatency  time.Duration // for each page of devices
	Denied       []string      // permissions that the caller lacks

	PolicyPageSize      int      // 0 is one page
	ReasonInInnerError  bool     // a 400 has its reason below a generic message
	ReverseLists        bool     // lists and flags come back in another order
	RespellRules        bool     // a rule is stored in parentheses
	FrozenTimestamps    bool     // modifiedDateTime never advances
	NoDeletedItems      bool     // deleted policies cannot be looked up
	MaskLinux           bool     // without Prefer, linux reads as unknownFutureValue
	DropDescription     bool     // description is not stored
	IgnorePartialFilter bool     // half a filter has no effect, instead of being refused
	IgnoreNull          []string // properties on which null has no effect
	Rewrite             string   // a JSON patch that is merged into every policy that is written
	RefuseWorkloadRules bool     // a workload-identity policy cannot have a device filter

	NoTrustedLocation bool // the office is not marked as trusted

	PolicyPlans []string // the names of those that the beta endpoint lists

	NullKeepsTag    bool // null does not clear an extension attribute
	EmptyKeepsTag   bool // nor does ""
	IgnoreTagWrites bool // 204, and nothing changes

	DevicePageSize int  // the most devices in a page, whatever $top asks; 0 is no cap
	TagsUnasked    bool // extensionAttributes come without $select
	RepeatDevices  bool // each page starts with the last device of the one before
	EmptyPages     bool // an empty page comes before each later page
	NextLinkLast   bool // @odata.nextLink follows the devices

	NoLicence          bool          // sign-ins cannot be read
	LimitSignIns       bool          // to five requests in ten seconds
	WidestSignInQuery  time.Duration // a wider one gets a 504; 0 is no limit
	SkipTokenPages     int           // a listing of sign-ins gets 410 after this many pages; 0 is never
	SignInPageSize     int           // 0 is 1,000
	HiddenNeverMatches bool          // a negative operator on a tag that Conditional Access cannot see is false
	NullIsNoncompliant bool          // a null isCompliant counts as False

	TokenLifetime time.Duration // 0 is an hour
}

// SetBehaviour replaces the switches.
func (s *Server) SetBehaviour(b Behaviour) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.behaviour = b
}

type bucket struct {
	spent float64
	at    time.Time
}

func (s *Server) throttle(r request) (refusal response, refused bool) {
	if s.behaviour.Burst == 0 || !strings.Contains(r.URL.Path, "/conditionalAccess/") {
		return response{}, false
	}
	s.bucket = bucket{max(0, s.bucket.spent-s.now().Sub(s.bucket.at).Seconds()), s.now()}
	if s.bucket.spent+1 <= float64(s.behaviour.Burst) {
		s.bucket.spent++
		return response{}, false
	}
	return s.status(http.StatusTooManyRequests), true
}

func (s *Server) status(code int) response {
	answer := s.failure(code, strings.ReplaceAll(http.StatusText(code), " ", ""), http.StatusText(code))
	if code == http.StatusTooManyRequests && s.behaviour.RetryAfter {
		answer.header = http.Header{"Retry-After": {"2"}}
	}
	return answer
}

// history is every state that an object has had; nil is "does not exist".
type history []version

type version struct {
	at     time.Time
	object Object
}

func (h history) asOf(t time.Time) Object {
	var object Object
	for _, v := range h {
		if !v.at.After(t) {
			object = v.object
		}
	}
	return object
}

func (h history) latest() Object { return h[len(h)-1].object }

// readTime is the moment whose state the replica behind this request shows.
func (s *Server) readTime() time.Time {
	if s.staleTurn = !s.staleTurn; s.behaviour.LagAlternate && !s.staleTurn {
		return s.now()
	}
	return s.now().Add(-s.behaviour.Lag)
}
